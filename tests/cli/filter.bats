# The particle filter and backtest, on an epidemic whose transmission is known.
load common

# The reproduction number is 1.3 up to day 45, 0.8 up to day 90, and then 1.15.
setup_file() {
    cd "$BATS_FILE_TMPDIR" || return
    region_over influenza flu total_population,100000000 icu_capacity,5000
    epidemic >counts.csv
    epidemic --set stay_factor=2 >long.csv
}

epidemic() {
    simulate -q -m flu "$@" --set tracked=1 --set start_date=2021-01-01 --until 2021-05-15 \
        --set 'tracked_r=if(day < 45, 1.3, if(day < 90, 0.8, 1.15))' </dev/null |
        cut -d, -f3,6,8,9 | sed 2,10d
}

setup() {
    set -o pipefail
    cd "$BATS_TEST_TMPDIR" || return
    cp -r "$BATS_FILE_TMPDIR"/{flu,counts.csv,long.csv} .
}

filter() {
    sample-scenarios -m flu --method filter --particles 200 -n 20 -j 1 --data "$@" </dev/null
}

# r_on DATE FILE: the estimate of the reproduction number.
r_on() {
    filter "$2" --until "$1" --set filter_pull=0.01 2>&1 >/dev/null | sed -n 's/.* is now \([0-9.]*\) .*/\1/p'
}

mean() {
    awk '{ sum += $1 } END { print sum / NR }'
}

@test "a changing reproduction number is recovered" {
    near "$(r_on 2021-02-12 counts.csv)" 1.3 0.13
    near "$(r_on 2021-03-28 counts.csv)" 0.8 0.1
    near "$(r_on 2021-05-15 counts.csv)" 1.15 0.12
}

@test "so it is from a census alone, from weekly totals, and across gaps and a wild count" {
    cut -d, -f1,4 counts.csv >census.csv
    near "$(r_on 2021-03-28 census.csv)" 0.8 0.1
    awk -F, 'NR == 1 { print "date,admissions"; next } { s += $2 } NR % 7 == 1 { print $1 "," s; s = 0 }' \
        counts.csv >weekly.csv
    near "$(r_on 2021-03-28 weekly.csv)" 0.8 0.12
    awk -F, -v OFS=, '$1 == "2021-03-26" { $2 = 9000 } NR % 5 != 3' counts.csv >rough.csv
    near "$(r_on 2021-03-28 rough.csv)" 0.8 0.1
}

@test "reports that wait for Monday do not pass for a fall in admissions" {
    # 2021-01-10, the first row, is a Sunday.
    awk -F, 'NR == 1 { print "date,admissions"; next } { s += $2 }
        NR % 7 == 1 || NR % 7 == 2 { print $1 ",0"; next } { print $1 "," s; s = 0 }' counts.csv >late.csv
    for file in counts late; do
        filter $file.csv -q --until 2021-05-09 | simulate --stage orange --until 2021-05-12 |
            column admissions | mean >$file.mean
    done
    near "$(awk -v want="$(cat counts.mean)" '{ print $1 / want }' late.mean)" 1 0.2
}

@test "scenarios start from the last census, with the reported window and the true stays" {
    filter long.csv -q >scenarios.csv
    IFS=, read -r date _ icu all < <(tail -1 long.csv)
    [ "$(column history_end scenarios.csv | sort -u)" = "$date" ]
    window=$(tail -7 long.csv | cut -d, -f2 | paste -sd ' ')
    [ "$(grep -c " $window|recent.ward=.* $icu|recent.hospitalized=[^|]* $all|" scenarios.csv)" -eq 20 ]
    near "$(column stay_factor scenarios.csv | mean)" 2 0.3
    near "$(simulate scenarios.csv --until 2021-05-16 | column hospitalized | mean)" "$all" $((all / 8))
    [ "$(column seed scenarios.csv | sort -u | wc -l)" -eq 20 ]
    [ "$(column carried_factor scenarios.csv | sort -u | wc -l)" -eq 20 ]
}

@test "transmission carries on into the stage in force, and the stage's own takes over" {
    # Red has a reproduction number far below 1.15.
    filter counts.csv -q --set start_stage=red >scenarios.csv
    [ "$(column start_stage scenarios.csv | sort -u)" = red ]
    simulate scenarios.csv --stage red --outputs infections --until 2021-07-31 >daily.csv
    on() { sed -n "1p; /,$1,/p" daily.csv | column infections | mean; }
    awk -v a="$(on 2021-05-16)" -v b="$(on 2021-05-18)" -v c="$(on 2021-07-31)" \
        'BEGIN { exit !(b > 0.95 * a && c < 0.1 * a) }'
}

@test "the bytes do not depend on threads, the instruction set or the number wanted" {
    early() {
        sample-scenarios -q -m flu --method filter --particles 70 --data counts.csv --until 2021-02-01 "$@" </dev/null
    }
    early -n 20 -j 1 >one.csv
    early -n 20 -j 3 --isa scalar | cmp - one.csv
    early -n 5 -j 1 | cmp - <(head -6 one.csv)
}

@test "they feed optimize and report, and their past is not replayed" {
    filter counts.csv -q --set end_date=2021-06-30 |
        optimize -q --hold-out 10 --grid 0:1000:500 >held.csv
    report -q held.csv --data counts.csv | grep -c "started by the particle filter"
    refuses 1 "start on 2021-05-16 or later" simulate held.csv --from 2021-05-01
}

@test "the built-in cities opt in, with vaccination too" {
    for model in austin houston austin-vaccination; do
        sample-scenarios -q -j 1 -m $model --method filter --particles 50 -n 2 --until 2020-04-01 \
            --data "$ROOT/data/examples/synthetic-hospital.csv" </dev/null |
            simulate --until 2020-04-02 | grep -c ,2020-04-02,
    done
}

@test "it says when it cannot follow, or starts from a doubtful count" {
    awk -F, -v OFS=, '$1 > "2021-05-08" && NR > 1 { $2 *= 30 } 1' counts.csv >jump.csv
    filter jump.csv -q 2>&1 >/dev/null | grep "warning: the filter collapsed or lost track"
    awk -F, -v OFS=, '$1 == "2021-05-15" { $4 *= 3 } 1' counts.csv >slip.csv
    filter slip.csv -q 2>&1 >/dev/null | grep "warning: hospitalized on 2021-05-15 is far from"
    [ -z "$(filter counts.csv -q 2>&1 >/dev/null)" ]
    filter counts.csv -q --set total_population=1000000 2>&1 >/dev/null | grep "were infected at once"
    refuses 3 "check that the model's population" filter counts.csv --set total_population=5000
}

@test "bad requests are refused" {
    refuses 2 "give --data" sample-scenarios -m flu --method filter
    refuses 2 "rejection or filter" sample-scenarios -m flu --method kalman
    refuses 2 "no use for --min-r2" filter counts.csv --min-r2 0.5
    refuses 2 "give --until" filter counts.csv --set history_end=2021-03-01
    refuses 1 "needs 14" filter counts.csv --until 2021-01-15
    refuses 1 "filter_pull must be" filter counts.csv --set filter_pull=2
    refuses 1 "which the particle filter needs" backtest -m california counts.csv
    refuses 2 "give a model" backtest counts.csv
    refuses 2 "check --series" backtest -m flu -j 1 --particles 50 --series deaths counts.csv
    refuses 3 "no whole week" backtest -m flu -j 1 --particles 50 --until 2021-02-01 counts.csv
}

@test "no forecast changes when the later data do" {
    forecasts() { backtest -q -j 1 -m flu --particles 100 -n 40 --weeks 2 --forecasts "$@" | cut -d, -f2-4,6-12; }
    awk -F, -v OFS=, '$1 > "2021-02-27" && NR > 1 { $2 *= NR % 7; $3 = 0; $4 *= 3 } 1' counts.csv >other.csv
    forecasts counts.csv --until 2021-02-27 >cut.csv
    [ "$(tail -1 cut.csv | cut -d, -f1,2)" = 2021-02-27,2 ]
    forecasts counts.csv --until 2021-03-13 >true.csv
    forecasts other.csv --until 2021-03-13 >false.csv
    head -"$(wc -l <cut.csv)" true.csv | cmp - cut.csv
    head -"$(wc -l <cut.csv)" false.csv | cmp - cut.csv
    run ! cmp -s true.csv false.csv
}

@test "the scores sum up the forecasts, leave out a week with a gap, and can be drawn" {
    grep -v 2021-04-07 counts.csv >gap.csv
    backtest -q -j 1 -m flu --particles 100 -n 40 --weeks 2 gap.csv >scores.csv
    backtest -q -j 1 -m flu --particles 100 -n 40 --weeks 2 gap.csv --forecasts >forecasts.csv
    [ "$(awk -F, '$4 == "2021-04-10" { print $5 }' forecasts.csv | sort -u)" = "" ]
    [ "$(grep -m1 ,1,2021-02-13, forecasts.csv | cut -d, -f5)" = \
        "$(awk -F, '$1 > "2021-02-06" && $1 <= "2021-02-13" { s += $2 } END { print s }' gap.csv)" ]
    read -r relative covered < <(awk -F, 'NR > 1 && $5 != "" {
        n++; own += $13; flat += $14; in90 += $5 >= $8 && $5 <= $11 } END { print own / flat, in90 / n }' forecasts.csv)
    near "$(column relative_wis scores.csv | tail -1)" "$relative" 1e-5
    near "$(column coverage_90 scores.csv | tail -1)" "$covered" 1e-5
    plot scores.csv -o scores.svg
    grep -q "Forecasts scored on the past" scores.svg
    plot forecasts.csv -o forecasts.svg
    grep -q "2 weeks ahead" forecasts.svg
}

# described FOLDER LINE...: the flu with a series.csv.
described() {
    region_over ../flu "$1"
    printf '%s\n' "${@:2}" >"$1/series.csv"
}

# scores MODEL FILE OPTION...
scores() {
    backtest -q -m "$1" --particles 100 -n 50 --weeks 2 --from 2021-02-01 "${@:2}"
}

@test "a signal that leads shows a turn before the counts do, at its true scale" {
    paste -d, <(cut -d, -f1,2 counts.csv) <(cut -d, -f2 counts.csv | tail -n +8) |
        awk -F, -v OFS=, 'NR == 1 { print "date,admissions,visits"; next } { print $1, $2, $3 == "" ? "" : $3 / 500 }' >seen.csv
    described led name,output,role,lag visits,admissions,signal,-7
    # The reproduction number fell from 1.3 to 0.8 five days ago.
    near "$(r_on 2021-02-20 seen.csv)" 1.15 0.15
    filter seen.csv -m led --until 2021-02-20 --set filter_pull=0.01 2>err >scenarios.csv
    near "$(sed -n 's/.* is now \([0-9.]*\) .*/\1/p' err)" 0.8 0.1
    near "$(column scale_visits scenarios.csv | mean)" 0.002 0.0001
    [ "$(column filter_ess scenarios.csv | head -1)" -ge 10 ]
    near "$(scores led seen.csv | column relative_wis | head -1)" 0.1 0.1
    diff <(scores led seen.csv --forecasts --last-origin 2021-02-20 | cut -d, -f1-4,6-12) \
        <(scores led seen.csv --forecasts --until 2021-02-20 | cut -d, -f1-4,6-12)
    awk -F, -v OFS=, 'NR > 1 && $1 < "2021-02-15" { $3 = "" } 1' seen.csv >short.csv
    filter short.csv -m led --until 2021-02-20 2>&1 >/dev/null | grep 'visits was not used'
    refuses 2 'visits is a signal' forecast -m led --series visits seen.csv
}

@test "late reports give today's true census, and no backtest reads them early" {
    paste -d, <(cut -d, -f1 counts.csv | sed 2,6d) <(cut -d, -f2- counts.csv) | grep -v '^,' >late.csv
    described late output,lag admissions,5 hospitalized,5 ward,5 icu,5
    truth=$(grep ^2021-02-11 counts.csv | cut -d, -f4)
    near "$(filter late.csv -q -m late --until 2021-02-10 | simulate -q --until 2021-02-11 | column hospitalized | mean)" \
        "$truth" $((truth / 10))
    diff <(scores late late.csv --forecasts --last-origin 2021-02-13 | cut -d, -f1-4,6-12) \
        <(scores late late.csv --forecasts --until 2021-02-13 | cut -d, -f1-4,6-12)
    filter late.csv --set lag_icu=5 --until 2021-02-10 2>&1 >/dev/null | grep 'does not apply lag_icu'
}

@test "a week's delay costs a backtest and its baseline a week, and hides just that series" {
    described prompt output admissions
    described slow output,delay admissions,7 hospitalized,7 icu,7
    diff <(scores slow counts.csv --forecasts --from 2021-02-13 | awk -F, '$3 == 1' | cut -d, -f4-14) \
        <(scores prompt counts.csv --forecasts --last-origin 2021-05-08 | awk -F, '$3 == 2' | cut -d, -f4-14)
    described mixed output,delay admissions,3
    tripled() { awk -F, -v OFS=, -v day="$1" '$1 == day { $2 *= 3 } 1' counts.csv >tripled.csv; }
    median() { scores mixed "$1" --forecasts --from 2021-02-13 --last-origin 2021-02-13 | column median; }
    tripled 2021-02-11
    [ "$(median tripled.csv)" = "$(median counts.csv)" ]
    tripled 2021-02-10
    [ "$(median tripled.csv)" != "$(median counts.csv)" ]
}

@test "noise and a low weight each make the filter less sure" {
    width() {
        described "$1" "${@:2}"
        forecast -q -m "$1" --series admissions --weeks 1 --until 2021-02-13 counts.csv |
            awk -F, 'NR == 2 { print int($10 - $7) }'
    }
    usual=$(width usual output admissions)
    [ "$(width noisy output,noise admissions,0.5)" -gt $((usual * 3 / 2)) ]
    [ "$(width light output,weight admissions,0.2)" -gt $((usual * 3 / 2)) ]
}

@test "a weight of 0 is as if the column were not there, for every method" {
    described blind output,weight hospitalized,0
    awk -F, -v OFS=, 'NR > 1 { $4 *= 2 } 1' counts.csv | head -40 >wrong.csv
    cut -d, -f1-3 wrong.csv >without.csv
    same() { cmp <("$@" wrong.csv </dev/null) <("$@" without.csv </dev/null) && [ -n "$("$@" wrong.csv </dev/null)" ]; }
    same fit -q -m blind
    same sample-scenarios -q -m blind --method filter --particles 50 -n 2 --data
    same backtest -q -m blind --particles 50 -n 9 --weeks 1
    init town --population 100000000 --icu-capacity 5000 >/dev/null
    same forecast -q -m town --set weight_hospitalized=0 -n 9
}

@test "a lone total of a weekly series is not taken for a day's" {
    described weekly output,period admissions,7
    printf '%s\n' date,admissions 2021-02-13,700 >one.csv
    refuses 1 'neither weeks nor days' fit -m weekly --free none one.csv
}

@test "week 0 of a forecast is the last whole week, though the data go on" {
    week=$(grep -A6 ^2021-01-31 counts.csv | awk -F, '{ sum += $2 } END { print sum }')
    near "$(forecast -q -m flu -n 1 --each-path --series admissions --until 2021-02-12 counts.csv | column path_1 | head -1)" \
        "$week" $((week / 10))
}
