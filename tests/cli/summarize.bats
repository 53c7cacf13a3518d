#!/usr/bin/env bats
load common

# Three paths: a day of history, then three with stages. Only scenario 3 passes a capacity.
daily() {
    cat >daily.csv <<'EOF'
policy,scenario,date,stage,cost,admissions,icu,hospitalized,deaths,icu_capacity,bed_capacity,days_left
a,1,2020-10-07,,,9,99,99,50,10,100,3
a,1,2020-10-08,low,1,1,2,20,0,10,100,2
a,1,2020-10-09,low,1,1,4,30,1,10,100,1
a,1,2020-10-10,low,1,1,3,57,0,10,100,0
a,2,2020-10-07,,,9,99,99,50,10,100,3
a,2,2020-10-08,low,1,2,6,40,1,10,100,2
a,2,2020-10-09,high,10,3,10,100,1,10,100,1
a,2,2020-10-10,high,10,4,8,90,1,10,100,0
a,3,2020-10-07,,,9,99,99,50,10,100,3
a,3,2020-10-08,high,10,5,9,110,2,10,100,2
a,3,2020-10-09,high,10,6,14,130,3,10,150,1
a,3,2020-10-10,high,10,7,12,100,3,10,150,0
EOF
}

# has FILE NAME=VALUE...: each column holds those values, parted by spaces.
has() {
    for pair in "${@:2}"; do
        got=$(column "${pair%%=*}" "$1" | paste -sd' ')
        [ "$got" = "${pair#*=}" ] || { echo "wanted $pair, got $got" && return 1; }
    done
}

# weeks PATHS: from Thursday 2024-10-03 to Wednesday 10-23. Path s admits s a day, and 70 more on
# one day of each week, so quantiles of days would not add up to those of weeks.
weeks() {
    awk -v n="$1" 'BEGIN { print "scenario,date,admissions,icu"
        for (s = 0; s < n; s++) for (d = 3; d <= 23; d++)
            printf "%d,2024-10-%02d,%d,%d\n", s, d, s + 70 * (d % 7 == s % 7), d }' >weeks.csv
}

@test "a summary counts the days with a stage, and a full unit is not over" {
    daily
    summarize daily.csv >out.csv
    has out.csv policy=a scenarios=3 mean_cost=18 days_high_median=2 days_low_median=1 \
        p_over_icu=0.3333333333333333 peak_icu_median=10 peak_icu_date_median=2020-10-09 \
        unserved_icu_mean=2 unserved_icu_median=0 deaths_mean=4 admissions_median=9 \
        last_icu_median=8 first_date=2020-10-08 last_date=2020-10-10
    near "$(column peak_icu_p95 out.csv)" 13.6 1e-9
    near "$(column unserved_icu_p99 out.csv)" 5.88 1e-9
    near "$(column p_over_icu_lo out.csv)" 0.008404 1e-6
    near "$(column p_over_icu_hi out.csv)" 0.905701 1e-6
}

@test "each path's measures" {
    daily
    summarize --by scenario --since 2020-10-01 daily.csv >out.csv
    has out.csv scenario='1 2 3' cost='3 21 30' over_beds='0 0 1' unserved_beds='0 0 10' \
        not_served='0 3 5' days_to_icu_capacity='never never 8' load_icu='0.4 1 1.4' \
        date_over_beds='never never 2020-10-08' site='0 0 1' site_days='0 0 1' site_peak='0 0 30'
}

@test "fractions of capacity, a wider interval, and never" {
    daily
    summarize --fractions 0.5,0.57,1.2 --interval 0.95 daily.csv >out.csv
    has out.csv p_over_beds_0.5=1 p_over_beds_0.57=0.6666666666666666 p_over_beds_1.2=0 \
        days_to_icu_capacity_p025=1 days_to_icu_capacity_median=never \
        p_never_over_icu=0.6666666666666666
    near "$(column deaths_p975 out.csv)" 7.75 1e-9
}

@test "--history widens the days, and --from and --until narrow them" {
    daily
    summarize --history daily.csv >out.csv
    has out.csv deaths_mean=54 p_over_icu=1 mean_cost=18 days_high_median=2
    summarize --from 2020-01-01 --until 2020-10-08 daily.csv >out.csv
    has out.csv deaths_mean=1 p_over_icu=0
    refuses 1 "leave no day" summarize --until 2020-10-07 daily.csv
}

@test "labels keep paths apart, and strata share out their total" {
    printf '%s\n' 'scenario,date,deaths,deaths[old],place' 1,2020-01-01,4,3,06 1,2020-01-01,9,9,6 \
        2,2020-01-01,6,1,06 | summarize >out.csv
    has out.csv place='06 6' scenarios='2 1' 'share_deaths[old]=0.4 1'
}

@test "what the rows cannot tell is empty, not zero" {
    printf '%s\n' scenario,date,icu,icu_capacity,cost 1,2020-01-01,5,, 1,2020-01-02,7,, | summarize >out.csv
    has out.csv peak_icu_median=7 p_over_icu= p_over_beds= unserved_icu_mean= mean_cost=
    printf '%s\n' scenario,date,icu,icu_capacity 1,2020-01-01,5,9 2,2020-01-01,,9 | summarize >out.csv 2>err
    has out.csv p_over_icu=
    grep -q '1 of the 2 paths' err
}

@test "bands by date" {
    daily
    summarize --by date --cumulative daily.csv >out.csv
    has out.csv icu_median='99 6 10 8' icu_p25='99 4 7 5.5' cumulative_deaths_median='50 51 52 53' \
        bed_capacity='100 100 100 100' p_over_icu='1 0 0.3333333333333333 0.3333333333333333' \
        share_low=' 0.6666666666666666 0.3333333333333333 0.3333333333333333'
}

@test "the representative path has a typical peak, where the flattest would not" {
    awk 'BEGIN { print "scenario,date,icu,note"
        for (s = 1; s <= 8; s++) for (d = 1; d <= 15; d++)
            printf "%d,2020-01-%02d,%d,x\n", s, d, s == 8 ? 7 : 100 * (d == 2 * s) }' >daily.csv
    summarize --representative daily.csv | diff - <(grep -e ^scenario -e ^4, daily.csv)
}

@test "text for a terminal is rounded, and labels cannot steer it" {
    daily
    sed -i $'s/^a,/"a\e[2J",/' daily.csv
    summarize --pretty daily.csv >out.txt
    grep -qE '^Chance of passing ICU capacity +33.3% \(0.8 to 90.6\)$' out.txt
    grep -qE '^Peak patients in ICU +10 \(4.6 to 14\)$' out.txt
    run ! grep $'\e' out.txt
}

@test "a broken path is refused, with or without days_left" {
    daily
    cut -d, -f1-11 daily.csv >bare.csv
    for file in daily.csv bare.csv; do
        refuses 1 "scenario 3" summarize <(sed '$d' $file)
        refuses 1 "scenario 2" summarize <(sed "$([ $file = bare.csv ] && echo 5 || echo 9)d" $file)
        refuses 1 "goes from 2020-10-08 to 2020-10-10" summarize <(sed 4d $file)
        refuses 1 "goes from 2020-10-09 to 2020-10-09" summarize <(sed 4p $file)
        refuses 1 "comes twice" summarize <(cat $file <(sed -n 2,5p $file))
        refuses 1 "no rows" summarize <(head -1 $file)
        summarize <(grep -v '^a,2,' $file) >out.csv
        has out.csv scenarios=2
    done
}

@test "a gap, a negative count and an unknown output are refused" {
    daily
    refuses 1 "line 4, column icu: no value" summarize <(sed '4s/,4,/,,/' daily.csv)
    refuses 1 "line 4, column icu: -4 is negative" summarize <(sed '4s/,4,/,-4,/' daily.csv)
    refuses 1 "line 4, column stage" summarize <(sed '4s/low//' daily.csv)
    refuses 1 "column cases: this label changes" summarize <(sed '1s/admissions/cases/' daily.csv)
}

@test "another kind of stream is told what it lacks" {
    refuses 1 "observations" summarize <(printf 'date,icu\n2020-01-01,3\n')
    refuses 1 "through simulate" summarize <(printf 'model,scenario,seed\naustin,1,5\n')
    refuses 1 "simulate --policy" summarize <(printf 'policy,p_over_capacity\na,0\n')
    daily
    refuses 1 "a summary already" summarize <(summarize daily.csv)
}

@test "a hub file keeps 06, has the 23 levels, sums weeks by path and leaves part weeks out" {
    weeks 101
    summarize --hubverse --location 06 --target 'wk inc flu hosp' weeks.csv >hub.csv
    [ "$(head -1 hub.csv)" = reference_date,horizon,target_end_date,location,target,output_type,output_type_id,value ]
    [ "$(cut -d, -f1-4 hub.csv | tail -n +2 | uniq | paste -sd' ')" = \
        "2024-10-12,0,2024-10-12,06 2024-10-12,1,2024-10-19,06" ]
    head -24 hub.csv >first.csv
    has first.csv output_type_id='0.01 0.025 0.05 0.1 0.15 0.2 0.25 0.3 0.35 0.4 0.45 0.5 0.55 0.6 0.65 0.7 0.75 0.8 0.85 0.9 0.95 0.975 0.99'
    column value first.csv | sort -nc
    grep -q ',0.01,77$' first.csv
    grep -q ',0.5,420$' first.csv
}

@test "hub samples follow one path across the horizons" {
    weeks 200
    summarize --hubverse --location US --samples 100 --no-quantiles --reference-date 2024-10-19 \
        --horizons -1:0 weeks.csv >hub.csv
    [ "$(grep -c ,sample, hub.csv)" = 200 ]
    [ "$(grep ,US07, hub.csv | cut -d, -f2,8 | paste -sd' ')" = "-1,168 0,168" ]
    summarize --hubverse --location US --series icu weeks.csv | grep -q '2024-10-19,US,wk icu,quantile,0.5,19$'
}

@test "a hub file that would fail its checks is not written" {
    weeks 3
    refuses 2 "needs a location" summarize --hubverse weeks.csv
    refuses 2 "the next is 2024-10-12" summarize --hubverse --location 06 --reference-date 2024-10-10 weeks.csv
    refuses 1 "100 samples" summarize --hubverse --location 06 --samples 100 weeks.csv
    refuses 1 "no whole week" summarize --hubverse --location 06 --until 2024-10-11 weeks.csv
    refuses 1 "one forecast for each" summarize --hubverse --location 06 \
        <(sed '1s/$/,policy/; 2,$s/^\(.\).*/&,\1/' weeks.csv)
}

@test "a hub file keeps to the rules of its hub, or is refused" {
    simulate -q -m austin -n 200 --stage yellow --until 2020-12-01 </dev/null >daily.csv
    summarize --hubverse --hub covid --location 6 --samples 200 daily.csv >hub.csv
    [ "$(cut -d, -f2,4,5 hub.csv | tail -n +2 | uniq -c | awk '{ $1 = $1 } 1' | paste -sd';')" = \
        "$(printf '223 %s,06,wk inc covid hosp\n' 0 1 2 3 | paste -sd';')" ]
    summarize --hubverse --target 'wk inc covid hosp' --location california --samples 200 daily.csv |
        cmp - hub.csv
    summarize --hubverse --location CA --samples 200 daily.csv | cmp - hub.csv
    simulate -q -m influenza --stage blue </dev/null | summarize --hubverse --location US |
        tail -n 1 | grep ',3,.*,US,wk inc flu hosp,'
    set -- summarize --hubverse daily.csv --location 48 --hub
    refuses 2 'takes 200 samples' "$@" rsv --samples 100
    refuses 2 'takes 100 samples' "$@" flusight --samples 200
    refuses 2 'horizons -1 to 3' "$@" covid --horizons 0:4
    refuses 2 "target is 'wk inc covid hosp'" "$@" covid --target 'wk inc flu hosp'
    refuses 2 'not icu' "$@" covid --series icu
    refuses 2 'end on Sunday' "$@" respicast
    refuses 2 'no such location' summarize --hubverse daily.csv --hub covid --location 03
    summarize --hubverse daily.csv --location 48 --target other 2>&1 >hub.csv | grep 'not checked'
}

@test "without --hub, what a hub would refuse is written as asked, with a warning" {
    simulate -q -m austin -n 20 --stage yellow --until 2020-12-01 </dev/null >daily.csv
    summarize --hubverse --location Austin --target 'wk inc covid hosp' --horizons 0:5 --samples 20 \
        daily.csv >hub.csv 2>said.txt
    [ "$(grep -c 'warning: .*will refuse this file' said.txt)" = 3 ]
    [ "$(grep -c '^2020-10-10,5,.*,Austin,wk inc covid hosp,sample,' hub.csv)" = 20 ]
    set -- summarize --hubverse --location 48 daily.csv
    "$@" 2>&1 >hub.csv | grep 'left out horizons past 3'
    "$@" --reference-date 2020-09-05 | grep -c '^2020-09-05,12,'
    "$@" --target covid | grep -c ',6,.*,48,covid,'
    mkdir ours
    printf '%s\n' key,value base,austin >ours/model.csv
    printf '%s\n' name,value transfers,icu_admission >ours/outputs.csv
    simulate -q -m ours --stage yellow --until 2020-12-01 </dev/null >daily.csv
    "$@" --series transfers | grep -c ',wk inc transfers,'
}

@test "regions become locations, and a hub gets its own disease of several" {
    weeks 3
    awk -F, 'NR == 1 { print $0 ",admissions[covid],admissions[rsv],region"; next }
        { for (r = split("TX;Region 6;USA", names, ";"); r > 0; r--) rows[r] = rows[r] $0 ",1,2," names[r] "\n" }
        END { printf "%s%s%s", rows[1], rows[2], rows[3] }' weeks.csv >all.csv
    summarize --hubverse --hub rsv all.csv >hub.csv 2>said.txt
    [ "$(cut -d, -f4,8 hub.csv | tail -n +2 | uniq | paste -sd' ')" = '48,14 US,14' ]
    grep 'left out Region 6' said.txt
    summarize --hubverse all.csv 2>&1 >hub.csv | grep "no hub .* 'wk inc hosp'"
    refuses 2 'not admissions[covid]' summarize --hubverse --hub rsv --series 'admissions[covid]' all.csv
    refuses 1 'one forecast for each' summarize --hubverse --hub rsv <(sed s/USA/Texas/ all.csv)
}

@test "the model gives the stages in order, unused ones too, and its other outputs" {
    simulate -q -m austin --deterministic --stage orange --until 2020-10-17 --outputs infectious \
        </dev/null >daily.csv
    summarize daily.csv >out.csv
    [ "$(head -1 out.csv | grep -o 'days_[a-z]*_mean' | paste -sd' ')" = \
        "days_blue_mean days_yellow_mean days_orange_mean days_red_mean" ]
    has out.csv model=austin days_orange_mean=10 days_red_mean=0 mean_cost=1000 \
        "last_infectious_median=$(column infectious daily.csv | tail -1)"
    refuses 1 "no stage 'ornage'" summarize <(sed '$s/,orange,/,ornage,/' daily.csv)
}

@test "observations pull the representative path towards them" {
    awk 'BEGIN { print "scenario,date,icu"
        for (s = 1; s <= 9; s++) for (d = 1; d <= 4; d++) printf "%d,2020-01-0%d,%d\n", s, d, s * d }' >daily.csv
    chosen() { summarize -m austin --representative "$@" daily.csv | column scenario | uniq; }
    printf '%s\n' date,icu 2020-01-01,9 2020-01-02,18 >seen.csv
    [ "$(chosen)" = 5 ]
    [ "$(chosen --data seen.csv)" = 6 ]
    [ "$(chosen --data seen.csv --data-weight 1)" = 9 ]
    printf '%s\n' date,icu 2019-01-01,9 >seen.csv
    refuses 1 "observes no series" summarize -m austin --representative --data seen.csv daily.csv
}
