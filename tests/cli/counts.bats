# Counts that are not what they seem, given to each reader directly and through import.
# shellcheck disable=SC2046
load common

# series HEADER STEP ROW...: rows from Monday 2023-01-02. A row of x is absent.
series() {
    local step=$2
    echo "date,$1"
    shift 2
    seq -f "2023-01-02 + %.0f days" 0 "$step" $((step * ($# - 1))) | date -uf - +%F |
        paste -d, - <(printf '%s\n' "$@") | grep -v ',x$'
}

# repeat N ROW...
repeat() {
    local n=$1
    shift
    for ((; n > 0; n--)); do printf '%s\n' "$@"; done
}

# last THRESHOLDS OPTION...: the last morning's indicator, to two decimals, and stage. Warnings go to err.txt.
last() {
    trigger -q --last --thresholds "$@" 2>err.txt | awk -F, 'NR == 2 { print ($2 == "" ? "none" : sprintf("%.2f", $2)), $3 }'
}

@test "days not yet reported never relax the stage, and a pipe says so once" {
    series admissions,hospitalized 1 $(repeat 28 15,116) $(repeat 5 0,0) >in.csv
    [ "$(last 10,20,120 in.csv)" = "none yellow" ]
    grep -q 'admissions is 0 on all 5 dates from 2023-01-30 to 2023-02-03 (line 30)' err.txt
    [ "$(import -q in.csv 2>first.txt | last 10,20,120)" = "15.00 yellow" ]
    [ "$(grep -c 'admissions is 0' first.txt)" -eq 1 ]
    [ ! -s err.txt ]
    run -5 trigger --thresholds 10 --last --max-age 3 --today 2023-02-04 in.csv
    [ "$(import -q --keep-unreported in.csv | last 10,20,120)" = "4.29 blue" ]
    [ ! -s err.txt ]
}

@test "so with one day, a part of the hospitals, small counts, and weeks" {
    local rows
    for rows in "1 $(repeat 28 15) 0" "1 $(repeat 28 100) 9 8" "1 $(repeat 28 6) 0 0 0 0 0" "7 $(repeat 9 700) 60" \
        "7 $(repeat 9 643) $(repeat 12 2)"; do
        # shellcheck disable=SC2086
        series admissions $rows >in.csv
        trigger -q --thresholds "$(awk '{ print 0.95 * $2 / $1; exit }' <<<"$rows")" in.csv 2>err.txt >out.csv
        [ "$(column stage out.csv | uniq)" = lockdown ]
        grep -q 'taken as not reported' err.txt
    done
}

@test "a holiday's zero counts once the next day makes up for it, and relaxes nothing before" {
    series admissions 1 $(repeat 21 70) 0 140 70 >in.csv
    trigger -q --thresholds 65 in.csv >out.csv
    [ "$(column stage out.csv | uniq)" = lockdown ]
    grep -q '^2023-01-24,60,lockdown,cannot relax: the newest count looks unreported' out.csv
    grep -q '^2023-01-25,70,' out.csv
    # A zero that stays unexplained passes through import, and is still left out, in silence.
    series admissions 1 $(repeat 21 70) 0 70 70 >in.csv
    [ "$(import -q in.csv | last 65)" = "70.00 lockdown" ]
    [ ! -s err.txt ]
}

@test "true lows are believed: weekends of 0, a small ward, a steep fall, and a step that lasts" {
    series admissions 1 $(repeat 4 210 70 70 70 70 0 0) >in.csv
    [ "$(last 90 in.csv)" = "70.00 relaxed" ]
    run ! grep 'not reported' err.txt
    series admissions,hospitalized 1 $(repeat 4 2,6 0,5 1,5 0,4 0,3 3,5 1,6) $(repeat 7 0,2) >in.csv
    [ "$(last 0.5 in.csv)" = "0.00 relaxed" ]
    [ ! -s err.txt ]
    series admissions 7 2100 2100 2100 900 380 150 60 21 7 0 0 >in.csv
    [ "$(last 100 in.csv)" = "0.00 relaxed" ]
    [ ! -s err.txt ]
    series admissions 1 $(repeat 21 100) $(repeat 8 10) >in.csv
    [ "$(last 50 in.csv)" = "10.00 relaxed" ]
    grep -q 'falls from about 100 to 10 on 2023-01-23' err.txt
}

@test "zeros between the reports of a census make it weekly" {
    series hospitalized 1 0 0 $(repeat 4 400 0 0 0 0 0 0) 403 >in.csv
    [ "$(last 200 --set indicator=hospitalized in.csv)" = "403.00 lockdown" ]
    [ "$(import -q in.csv | last 200 --set indicator=hospitalized)" = "403.00 lockdown" ]
    [ "$(import -q in.csv | wc -l)" -eq 6 ]
}

@test "a week in which few hospitals reported relaxes nothing" {
    local header
    for header in reporting_coverage:0.96:0.4 reporting_coverage:96:40 totalconfflunewadmperchosprep:0.96:0.4 totalconfflunewadmhosprep:400:170; do
        IFS=: read -r name usual low <<<"$header"
        series "admissions,$name,jurisdiction" 7 $(repeat 5 "1400,$usual,ZZ") "590,$low,ZZ" >in.csv
        if [ "$name" = reporting_coverage ]; then
            [ "$(last 150 in.csv)" = "none lockdown" ]
            grep -q '40% of hospitals' err.txt
        else
            sed -i 1s/date,admissions/weekendingdate,totalconfflunewadm/ in.csv
        fi
        [ "$(import -q in.csv 2>first.txt | last 150)" = "200.00 lockdown" ]
        grep -q '4.% of hospitals' first.txt
    done
}

@test "a count that holds the days before it is noticed, and can be spread" {
    series admissions 1 $(repeat 3 210 70 70 70 70 x x) 210 70 70 70 70 >in.csv
    [ "$(last 90 in.csv)" = "98.00 lockdown" ]
    grep -q 'import --spread admissions' err.txt
    [ "$(import -q --spread admissions in.csv | last 90)" = "70.00 relaxed" ]
    [ ! -s err.txt ]
    series admissions 1 $(repeat 20 70) x x x 280 70 >in.csv
    last 90 in.csv
    grep -q '280 on 2023-01-25 (line 22) seems to hold' err.txt
    series admissions 1 $(repeat 4 70 70 70 70 70 x x) >in.csv
    [ "$(last 90 in.csv)" = "70.00 relaxed" ]
    [ ! -s err.txt ]
    series deaths 1 10 12 x x 21 >in.csv
    [ "$(import -q --cumulative deaths --spread deaths in.csv | column deaths | xargs)" = "2 3 3 3" ]
}

@test "a count is not spread over a day whose own was hidden, negative or blanked" {
    printf '%s\n' date,deaths 2024-01-0{2\,30,3\,\<5,4\,31,5\,-3,6\,32,7\,,8\,66,9\,300} 2024-01-10,34 >in.csv
    [ "$(import -q --spread deaths --blank 2024-01-09 in.csv | tail -n +2 | cut -c9- | xargs)" = \
        "02,30 04,31 06,32 07,33 08,33 10,34" ]
    series deaths 1 10 12 14 16 18 >in.csv
    [ "$(import -q --cumulative deaths --spread deaths --blank 2023-01-04 in.csv | grep -c 01-04)" = 0 ]
}

@test "a series may change its period, either way" {
    local week="x x x x x x 490" rows
    for rows in "$(repeat 8 "$week") $(repeat 10 70)" "$(repeat 8 "$week") 70" "$(repeat 30 70) $week" \
        "$(repeat 9 70) $(repeat 9 "$week")" "$(repeat 3 "$week") x x x x x x $(repeat 4 70)"; do
        # shellcheck disable=SC2086
        series admissions 1 $rows >in.csv
        [ "$(last 60 in.csv)" = "70.00 lockdown" ]
        [ "$(import -q in.csv | last 60)" = "70.00 lockdown" ]
    done
    # Weekly values as small as the daily ones are no totals, and the user must choose.
    series admissions 1 $(repeat 8 x x x x x x 70) $(repeat 20 70) >in.csv
    last 60 in.csv
    grep -q 'partly daily and partly weekly' err.txt
}

@test "an absent day can be 0" {
    series admissions 1 $(repeat 4 2 x 2 2 x x 2) >in.csv
    [ "$(last 1.5 in.csv)" = "2.00 lockdown" ]
    grep -q -- --absent-zero err.txt
    [ "$(import -q --absent-zero in.csv | last 1.5)" = "1.14 relaxed" ]
    printf '%s\n' date,county,admissions 2021-01-01,{a\,1,b\,2} 2021-01-02,a, 2021-01-04,b,5 >in.csv
    [ "$(import -q --absent-zero --region a in.csv | xargs)" = "date,admissions 2021-01-01,1 2021-01-03,0 2021-01-04,0" ]
    [ "$(import -q --absent-zero --add-rows in.csv | column admissions | xargs)" = "3 0 5" ]
}

@test "a running total that lacks a place's row is not taken to have lost it" {
    printf '%s\n' date,county,deaths 2021-01-01,a,10 2021-01-02,{a\,11,b\,4} 2021-01-03,a,16 \
        2021-01-04,{a\,17,b\,4} 2021-01-05,{a\,17,b\,5} >in.csv
    import -q --add-rows --absent-zero --cumulative deaths in.csv >out.csv 2>err.txt
    [ "$(xargs <out.csv)" = "date,deaths 2021-01-02,5 2021-01-05,1" ]
    grep -q 'on 1 date a part of the sum' err.txt
}

@test "a share of the beds is no count of patients" {
    series admissions,icu 1 3,85% 4,86% >in.csv
    refuses 1 'line 2, column icu: 85% is a share' import in.csv
    refuses 1 'line 2, column icu: 85% is a share' fit -m austin in.csv
    [ "$(trigger -q --thresholds 0.7,0.9 --set indicator=icu --set window=1 --last in.csv | column indicator)" = 0.86 ]
    [ "$(import -q --scale icu=200 in.csv | column icu | xargs)" = "170 172" ]
    [ "$(import -q --series visits=icu in.csv | column visits | xargs)" = "0.85 0.86" ]
}

@test "a day that a release had not reached is not 0" {
    printf '%s\n' as_of,date,admissions 2024-01-07,2024-01-0{2\,1,4\,2} 2024-01-12,2024-01-0{1\,3,7\,2} >in.csv
    set -- import -q --absent-zero --release-column as_of in.csv --release
    [ "$("$@" 2024-01-07 | xargs)" = "date,admissions 2024-01-02,1 2024-01-03,0 2024-01-04,2" ]
    [ "$("$@" all | grep -c ',2024-01-07$')" = 3 ]
    [ "$("$@" latest | column admissions | xargs)" = "3 1 0 2 0 0 2" ]
}

@test "a stray date or a spike is named by its line, once in a pipe" {
    local edit
    for edit in '31s/^2023/2024/:on line 31 is 366 days after' '5s/^2023/2022/:on line 5 is 362 days before' \
        '31s/-01-/-03-/:on line 31 is 60 days after' '9s/20$/2000/:stands out from the usual 20 (line 9)'; do
        series admissions 1 $(repeat 30 20) | sed "${edit%%:*}" >in.csv
        last 10 in.csv
        grep -qF "${edit#*:}" err.txt
        import -q in.csv 2>first.txt | last 10
        [ "$(cat first.txt err.txt | grep -c 'other dates\|stands out')" -eq 1 ]
    done
}

late() {
    grep -v -m 150 '^#' "$ROOT/data/examples/synthetic-hospital.csv" >clean.csv
    awk -F, -v OFS=, 'NR > 145 { for (i = 2; i <= NF; i++) $i = 0 } 1' clean.csv >late.csv
    head -n 145 clean.csv >known.csv
}

@test "fit and the particle filter leave out what import does" {
    late
    fit -q -m austin late.csv 2>err.txt >late.fit
    grep -q 'taken as not reported' err.txt
    grep -q 'admissions looks unreported' late.fit
    fit -q -m austin known.csv >known.fit
    [ "$(cut -d, -f1-4 late.fit)" = "$(cut -d, -f1-4 known.fit)" ]
    filter() { sample-scenarios -q -m austin --method filter --particles 100 -n 2 --data "$1" </dev/null | column state; }
    [ "$(filter late.csv)" = "$(filter known.csv)" ]
}

@test "a backtest's forecast does not depend on how later counts are judged" {
    # The zeros up to Saturday look unreported only when more have followed.
    series admissions 1 $(repeat 46 5) $(repeat 9 0) >in.csv
    forecast() { backtest -q -m austin --particles 100 -n 50 --weeks 1 --forecasts "$@" in.csv | grep ^admissions,2023-02-18 | cut -d, -f6-12; }
    [ -n "$(forecast)" ]
    [ "$(forecast)" = "$(forecast --until 2023-02-18)" ]
}

@test "trigger ignores no option in silence" {
    series admissions 1 1 2 3 4 5 6 7 >in.csv
    local options
    for options in "--today 2023-01-01" "--set icu_capacity=5" "-m austin --set safety_threshold=never --set beta=0.1" "--set site_trigger=4" \
        "--set constraint=beds" "--set second_window=3" "--set end_date=2024-01-01"; do
        # shellcheck disable=SC2086
        last 10,20,120 $options in.csv
        grep -q 'no effect' err.txt || { echo "$options" && false; }
    done
    last 10,20,120 --set hold_days=14 --set window=7 --set start_stage=blue --set safety_threshold=never --set delay=0 in.csv
    [ ! -s err.txt ]
}
