load common

# days COUNT...: admissions from 2021-01-01. A dash is an empty cell, and an x is no row.
days() {
    echo date,admissions
    printf '%s\n' "$@" | awk '$1 != "x" { printf "2021-01-%02d,%s\n", NR, $1 == "-" ? "" : $1 }'
}

@test "on a simulated path it gives the stages that simulate chose" {
    for extra in delay=0 delay=3 leave_orange=12 slope_red=0.2 safety_threshold=90; do
        simulate -q -m austin --deterministic --set $extra --set start_stage=yellow </dev/null >path.csv
        trigger -q -m austin --set $extra --set start_stage=yellow --from 2020-10-08 \
            --until 2021-09-30 path.csv | column stage >ours
        column stage path.csv | grep . | cmp - ours
        [ "$(uniq ours | wc -l)" -gt 3 ]
    done
}

@test "the indicator is the mean of the days before, up to the morning after the last" {
    days 1 2 3 4 5 6 7 50 | trigger --thresholds 10,20,120 >out.csv
    [ "$(cut -d, -f1-3 out.csv | xargs)" = "date,indicator,stage 2021-01-08,4,blue 2021-01-09,11,yellow" ]
    grep -q 'tightened from blue: the indicator has reached 10' out.csv
}

@test "missing days are not zeros, and never relax the stage" {
    days 70 70 70 - 70 x 70 - - - - - 1 | trigger --thresholds 60 --set hold_days=1 >out.csv 2>err
    [ "$(column indicator out.csv | head -n 1)" = 70 ]
    [ "$(column indicator out.csv | tail -n 1)" = "" ]
    [ "$(column stage out.csv | uniq)" = lockdown ]
    grep -q '2 of 7 days missing' out.csv
    grep -q 'too few counts' err
}

@test "a weekly total counts as its daily mean, from the day after its report" {
    printf '%s\n' date,admissions 2021-01-02,4729 2021-01-09,7000 2021-01-16,7000 |
        trigger -q --thresholds 900 >out.csv
    near "$(column indicator out.csv | head -n 1)" 675.571 0.001
    grep -q '^2021-01-09,675.*,relaxed,' out.csv
    grep -q '^2021-01-10,1000,lockdown,' out.csv
}

@test "the hold and the guard say why the stage stays" {
    printf '%s\n' date,admissions,hospitalized 2021-01-0{1\,9\,50,2\,0\,50,3\,0\,50,4\,0\,,5\,0\,9} |
        trigger --thresholds 5 --set window=1 --set hold_days=2 --set safety_threshold=40 |
        column reason >why
    sed -n 2p why | grep -q 'held through 2021-01-03; the indicator calls for relaxed'
    sed -n 3p why | grep -q 'hospitalized is 50 and must be below 40'
    sed -n 4p why | grep -q 'no count of hospitalized'
    sed -n 5p why | grep -q '^relaxed from lockdown'
}

@test "the policy may be optimize's row, or a row with no model" {
    days 30 30 30 30 30 30 30 >seen.csv
    printf 'model,threshold_yellow,threshold_orange,threshold_red\naustin,1,2,25\n' >mine.csv
    sample-scenarios -q -m austin -n 2 --min-r2 none </dev/null |
        optimize -q --policy mine.csv --risk 1 --until 2020-10-20 >best.csv
    [ "$(trigger --policy best.csv --set safety_threshold=never seen.csv | column stage)" = red ]
    cut -d, -f2- mine.csv >bare.csv
    [ "$(trigger --policy bare.csv seen.csv | column stage)" = red ]
}

@test "the exit status signals a change or stale data, only when asked" {
    days 1 2 3 4 5 6 7 50 >seen.csv
    last() { trigger -q --thresholds 10,20,120 --last "$@" seen.csv; }
    [ "$(last --set delay=0 | column date)" = 2021-01-09 ]
    run -4 last --exit-on-change -o row.csv
    [ "$(column stage row.csv)" = yellow ]
    run -0 last --exit-on-change --until 2021-01-08
    run -0 last --previous yellow
    run -4 last --previous red
    run -0 last --max-age 2 --today 2021-01-10
    run -5 last --max-age 2 --today 2021-01-11 --exit-on-change
}

@test "bad input is refused" {
    days 1 2 3 4 5 6 7 >seen.csv
    refuses 2 'give a policy' trigger seen.csv
    refuses 1 'out of order' trigger --thresholds 20,10,120 seen.csv
    refuses 2 'needs 3 values' trigger -m austin --thresholds 20 seen.csv
    refuses 1 'safety_threshold=never' trigger -m austin seen.csv
    refuses 1 'has no icu' trigger --thresholds 5 --set indicator=icu seen.csv
    refuses 1 'too few days' trigger --thresholds 5 --set window=8 seen.csv
    refuses 1 'before --from' trigger --thresholds 5 --from 2021-02-01 seen.csv
    refuses 2 'no stage' trigger --thresholds 5 --previous mauve seen.csv
    printf 'threshold_mauve\n5\n' >mauve.csv
    refuses 1 threshold_mauve trigger --policy mauve.csv seen.csv
}

@test "a stage on record that the policy would not have been in is pointed out, with the remedy" {
    record() { days 5 5 5 5 5 5 5 5 | sed "1s/\$/,stage/; 2,\$s/\$/,$1/" >seen.csv; }
    record blue
    trigger -q --thresholds 10,20,120 --last seen.csv 2>err >row.csv
    [ ! -s err ]
    record red
    trigger -q --thresholds 10,20,120 --last seen.csv 2>err | cmp - row.csv
    grep 'has red in force.*--from 2021-01-09 --set start_stage=red' err
    trigger -q --thresholds 10,20,120 --from 2021-01-09 --set start_stage=red --set days_held=3 \
        --set hold_days=14 seen.csv 2>err >row.csv
    [ ! -s err ]
    [ "$(column stage row.csv)" = red ]
}

@test "spaces around a --set's sign change neither the stages nor what is said" {
    local counts=$ROOT/data/examples/synthetic-hospital.csv
    trigger --thresholds 10,20 --set window=7 --set indicator=icu "$counts" >want 2>&1
    trigger --thresholds 10,20 --set 'window = 7 ' --set 'indicator = icu' "$counts" 2>&1 | cmp - want
}
