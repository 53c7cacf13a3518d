# A stored result knows what it was made from, and its warnings travel with it.
load common

DATA=$ROOT/data/examples/synthetic-hospital.csv

setup_file() {
    cd "$BATS_FILE_TMPDIR" || return
    region_over covid-region town total_population,2168316 icu_capacity,331 bed_capacity,1500 hold_days,14
    printf '%s\n' stage,cost,reproduction blue,1,1.75 yellow,10,1.4 orange,100,1.15 red,10000,0.75 >town/stages.csv
    fit -q -m town "$DATA" -o fit.csv
    sample-scenarios -q -n 24 fit.csv -o scenarios.csv
    optimize -q --grid 0:200:50 scenarios.csv -o policy.csv
    optimize -q --grid 0:200:50 --hold-out 12 scenarios.csv -o held.csv
}

setup() {
    set -o pipefail
    cd "$BATS_TEST_TMPDIR" || return
    cp -r "$BATS_FILE_TMPDIR"/* .
}

# says WORDS COMMAND...: succeeds, with a warning that holds the words.
says() {
    "${@:2}" -q >out 2>said
    cat said
    grep 'warning: ' said | grep -qF -- "$1"
}

silent() {
    "$@" -q >out 2>said
    cat said
    [ ! -s said ]
}

# rewrite DIGITS FILE: as a spreadsheet saves it.
rewrite() {
    awk -F, -v OFS=, -v digits="$1" '{ for (i = 1; i <= NF; i++) if ($i ~ /^-?[0-9]+\.[0-9]+$/) $i = sprintf("%." digits "g", $i); print }' "$2"
}

@test "every reader names a population that has changed since the fit or the scenarios" {
    sed -i s/2168316/2276732/ town/parameters.csv
    changed='total_population (2168316, now 2276732)'
    says "$changed" optimize --grid 0:200:100 scenarios.csv
    grep 'total_population changed after' out
    says "$changed" simulate scenarios.csv
    summarize out | grep 'total_population changed after'
    says "$changed" simulate --outcomes held.csv
    says "$changed" sample-scenarios -n 2 fit.csv
    # New scenarios are true to their own history, and still tell of the fit's.
    mv out new.csv
    silent simulate --outcomes new.csv
    grep 'total_population changed after' out
    says "$changed" reproduction fit.csv
    says "$changed" describe fit.csv
    says "$changed" plot fit.csv
    says "$changed" report held.csv
    grep 'total_population changed after' out
}

@test "so is a change by --set, by a column, by a policy row, by --regions, in a table or in a rate" {
    says 'steps_per_day (2, now 1)' simulate --deterministic --set steps_per_day=1 fit.csv
    says 'latent_days' simulate --set latent_days=5 scenarios.csv
    says 'yhr' simulate --set 'yhr[65+]=0.5' scenarios.csv
    design fit.csv --grid total_population=2168316,3000000 >both.csv
    says 'both.csv, line 3' simulate --deterministic --outcomes both.csv
    [ "$(grep -c 'changed after' out)" = 1 ]
    printf '%s\n' total_population 2168316 3000000 >rows.csv
    says 'now 3000000' simulate --deterministic --policy rows.csv fit.csv
    design fit.csv --grid region=a >a.csv
    printf '%s\n' region,total_population a,3000000 >regions.csv
    says 'now 3000000' sample-scenarios -n 2 --regions regions.csv a.csv
    printf '%s\n' age,age_share 0-4,0.1 5-17,0.1 18-49,0.3 50-64,0.2 65+,0.3 >town/ages.csv
    says 'age_share' simulate scenarios.csv
    rm town/ages.csv
    printf '%s\n' name,rate 'onset,2 / latent_days' >town/flows.csv
    says 'a rate' simulate scenarios.csv
}

@test "a fit made at 9 steps a day is not run at 1 in silence" {
    fit -q -m austin --free kappa_6 --set steps_per_day=9 "$DATA" -o nine.csv
    silent simulate --deterministic nine.csv
    says 'steps_per_day (9, now 1)' simulate --deterministic --set steps_per_day=1 nine.csv
    says 'beta (' sample-scenarios -n 1 --min-r2 none --set beta=0.07 nine.csv
}

@test "what acts only on the future is no change to the history" {
    for set in icu_capacity=100 reproduction_red=0.9 transmission_factor=1.3 hold_days=7 end_date=2021-01-01 \
        'severity_factor=if(date > 2020-11-01, 2, 1)' total_population=2168316; do
        silent simulate --outcomes --set "$set" scenarios.csv
        silent sample-scenarios -n 2 --set "$set" fit.csv
    done
    silent sample-scenarios -n 2 --until 2020-09-01 --set transmission_factor=1.3 fit.csv
    sed -i s/0.75/0.9/ town/stages.csv
    printf '%s\n' name,value,from,note total_population,2168316,,again severity_factor,1,, severity_factor,2,2020-11-01,variant >town/parameters.csv
    printf '%s\n' name,value exposed,E >town/outputs.csv
    silent simulate scenarios.csv
    sed -i s/2020-11-01/2020-08-01/ town/parameters.csv
    says severity_factor simulate scenarios.csv
}

@test "a value for all stages is a what-if after a stored state, and a change to a fit" {
    sample-scenarios -q -m austin -n 2 -o austin.csv </dev/null
    simulate --set cocooning=0.5 austin.csv 2>said >out
    grep 'cocooning can act only from' said
    run -1 grep 'changed after' said out
    fit -q -m austin --free kappa_6 "$DATA" -o one.csv
    says 'cocooning changed after' simulate --deterministic --set cocooning=0.5 one.csv
}

@test "the particle filter's scenarios know their past too" {
    sample-scenarios -q -m town -n 4 --particles 200 --method filter --data "$DATA" -o today.csv </dev/null
    silent simulate --set transmission_factor=1.3 today.csv
    says total_population simulate --set total_population=3000000 today.csv
}

@test "a risk is worked out again or refused once its capacity or its stages have changed" {
    simulate -q held.csv -o daily.csv
    summarize daily.csv -o summary.csv
    for stream in policy held daily summary; do silent report $stream.csv; done
    sed -i s/331/100/ town/parameters.csv
    for stream in policy daily summary; do refuses 1 'icu_capacity (331, now 100)' report $stream.csv; done
    says 'icu_capacity (331, now 100)' report held.csv
    over=$(simulate -q --outcomes held.csv | column over_capacity | grep -c 1)
    [ "$over" -gt 6 ]
    grep "it happens in $over of 12 scenarios" out
    run -1 grep 'on which it was chosen' out
    says 'icu_capacity (331, now 100)' trigger --policy policy.csv --last "$DATA"
    says 'icu_capacity (331, now 100)' plot policy.csv
    simulate --policy policy.csv scenarios.csv 2>&1 >/dev/null | grep -v warning | grep 'icu_capacity (331, now 100)'
    sed -i s/,100$/,331/ town/parameters.csv
    sed -i s/0.75/0.95/ town/stages.csv
    refuses 1 'reproduction_red (0.75, now 0.95)' report policy.csv
}

@test "a policy stays in force beside newer scenarios, notes and outputs" {
    echo risk_limit,0.1 >>town/parameters.csv
    printf '%s\n' name,value exposed,E >town/outputs.csv
    silent report policy.csv
    silent trigger --policy policy.csv --last "$DATA"
    optimize -q --grid 0:200:100 --set icu_capacity=400 --until 2021-03-01 scenarios.csv -o own.csv
    silent report own.csv
    fit -q -m town --until 2020-09-20 "$DATA" | sample-scenarios -q -n 3 -o earlier.csv
    simulate --policy policy.csv earlier.csv 2>said >want.csv
    [ ! -s said ]
    sample-scenarios -q -n 3 --set start_stage=orange --set days_held=3 fit.csv -o today.csv
    silent report today.csv policy.csv
    silent sample-scenarios -n 2 --particles 200 --method filter --data "$DATA" fit.csv
}

@test "of held-out rows, --policy takes the policy alone" {
    fit -q -m town --until 2020-09-20 "$DATA" | sample-scenarios -q -n 3 -o earlier.csv
    simulate --thresholds "$(sed -n 2p held.csv | cut -d, -f2 | tr / ,)" earlier.csv | cut -d, -f1-12 >want.csv
    simulate --policy held.csv earlier.csv | cut -d, -f1-12 | cmp - want.csv
    head -n 2 held.csv | simulate --policy - earlier.csv | cut -d, -f1-12 | cmp - want.csv
    [ "$(optimize -q --risk 1 --policy held.csv earlier.csv | cut -d, -f2 | tail -n +2)" = "$(sed -n 2p held.csv | cut -d, -f2)" ]
}

@test "rounding by a spreadsheet is no change, and gives the same brief" {
    mkdir saved
    cp -r town saved
    report held.csv -o want.html
    for digits in 15 9; do
        rewrite $digits held.csv >saved/held.csv
        run -1 cmp -s held.csv saved/held.csv
        (cd saved && silent report held.csv && cmp out ../want.html)
        rewrite $digits fit.csv >saved/fit.csv
        silent simulate --deterministic --set transmission_factor=1.3 saved/fit.csv
    done
}

@test "report goes on without histories that cannot be replayed, and says so" {
    sed 's/,[^,]*,[^,]*$//' scenarios.csv >old.csv
    sed -i s/2168316/2276732/ town/parameters.csv
    says 'no longer come out as they were stored' report old.csv
    grep 'Caveat:.*no longer come out' out
}

@test "a record that is cut off is refused, and rows without one still open" {
    sed '$s/.....$//' scenarios.csv >cut.csv
    refuses 1 'line 25, column made_from: the row is cut off' simulate cut.csv
    sed 's/,[^,]*,[^,]*$//' scenarios.csv >old.csv
    diff <(simulate old.csv) <(simulate scenarios.csv | sed 's/,[^,]*,[^,]*$//')
}

@test "a caveat goes from the fit to the brief, once for each path, and parts no groups" {
    assumed='the load on the ICU is assumed'
    cut -d, -f1,2 "$DATA" >admissions.csv
    says "$assumed" fit -m town admissions.csv
    sample-scenarios -q -n 8 out -o unsure.csv
    silent simulate unsure.csv
    [ "$(grep -c "$assumed" out)" = 8 ]
    summarize --pretty out | grep "$assumed"
    summarize --representative out | grep "$assumed"
    optimize -q --grid 0:200:100 unsure.csv | tee chosen.csv | grep "$assumed"
    report -q chosen.csv >brief.html
    grep "Caveat:.*$assumed" brief.html
    grep 'Caveat:.*effects are assumed' brief.html
    optimize -q --grid 0:200:100 --hold-out 4 unsure.csv | report -q | grep "$assumed"
    simulate unsure.csv | summarize | report -q | grep "$assumed"
    sed '3s/the table of counts has no icu/<b> is odd/' unsure.csv | simulate | summarize >summary.csv
    [ "$(wc -l <summary.csv)" = 2 ]
    grep 'has no icu.* | <b> is odd' summary.csv
    report -q summary.csv | grep '&lt;b&gt; is odd'
}

@test "a fit's own columns are no labels, and are not copied on" {
    sed '1s/$/,fit.state/; 2s/$/,S=1 2 3/' fit.csv >more.csv
    sample-scenarios -q -n 24 more.csv | cmp - scenarios.csv
}

@test "scenarios of a learnt state take what-ifs in silence, and name what changed their past" {
    init new --population 2168316 --icu-capacity 331 >/dev/null 2>&1
    fit -q -m new "$DATA" | sample-scenarios -q -n 4 -o learnt.csv
    for set in transmission_factor=1.3 stage_strength=0.5; do
        silent simulate --stage red --until 2020-10-20 --set "$set" learnt.csv
    done
    silent reproduction learnt.csv
    for set in total_population=2276732 immune_share=0.2 severity_factor=1.1; do
        says "${set%=*}" simulate --stage red --until 2020-10-20 --set "$set" learnt.csv
    done
}

@test "a stray last date and a running total stay with the fit, also after import has told of them" {
    { cat "$DATA" && echo 2021-10-08,20,118,35; } >late.csv
    awk -F, 'BEGIN { print "date,admissions" } /^2020-0[89]/ { print $1 "," (total += $2) }' "$DATA" >total.csv
    init new --population 2168316 >/dev/null 2>&1
    fit -q -m new late.csv | grep -o 'dated long after'
    import -q late.csv | fit -q -m new | grep -o 'dated long after'
    import -q total.csv | fit -q -m new | grep -o 'running total'
    fit -q -m new "$DATA" >clean.csv
    run -1 grep -e 'long after' -e 'running total' clean.csv
}

@test "a policy's risk depends on the output that has the role of deaths, whatever its name" {
    printf '%s\n' output,name,role deaths,,other 'certified * deaths,losses,deaths' >town/series.csv
    echo certified,0.9 >>town/parameters.csv
    optimize -q -m town --deterministic --risk 1 --grid 0:200:100 -o chosen.csv </dev/null
    sed -i s/certified,0.9/certified,0.5/ town/parameters.csv
    says 'certified (0.9, now 0.5)' trigger --policy chosen.csv "$DATA"
}
