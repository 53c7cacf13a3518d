#!/usr/bin/env bats
load common

# winters [SHIFT]: weekly admissions from July 2018 to June 2023, SHIFT days later. Between weeks of
# 10, 12 and 14, each winter has eight weeks of 1000, or of 2000 if it begins in an odd year.
winters() {
    echo date,admissions
    seq 0 259 | awk -v shift="${1:-0}" '{ print "2018-07-07 +" 7 * $1 + shift " days" }' | date -f - +%F |
        awk '{ week = (NR - 1) % 52; year = int((NR - 1) / 52)
            print $1 "," (week >= 25 && week < 33 ? 1000 * (1 + year % 2) : 10 + 2 * (week % 3)) }'
}

levels() {
    seasons -q "$@" | tail -n +2 | cut -d, -f1-5
}

@test "the intensity levels are points of a lognormal on the epidemics' highest weeks" {
    winters | seasons -q >row.csv
    # 18 weeks of 1000 and 12 of 2000: the logs have a mean of 7.185014 and a deviation of 0.345376.
    near "$(column medium row.csv)" 1208.96 0.01
    near "$(column high row.csv)" 2054.18 0.01
    near "$(column very_high row.csv)" 2596.55 0.01
    near "$(column epidemic row.csv)" 15 1
    [ "$(column past_seasons row.csv)" = 5 ]
}

@test "a southern winter is found, and a season that misses it is warned of" {
    winters >north.csv
    winters 182 >south.csv
    seasons south.csv 2>&1 | grep 'from week 14'
    [ "$(levels south.csv | cut -d, -f3-)" = "$(levels north.csv | cut -d, -f3-)" ]
    refuses 3 "earlier --first-week" seasons --first-week 20 --weeks 20 north.csv
    grep "peaked outside their season" refused.err
}

@test "daily counts give the levels of their weeks" {
    winters >weekly.csv
    tail -n +2 weekly.csv | awk -F, '{ for (d = 0; d < 7; d++) print $1 " -" d " days" >"days.txt"
        for (d = 0; d < 7; d++) print $2 >"counts.txt" }'
    { echo date,admissions && date -f days.txt +%F | paste -d, - counts.txt; } | seasons -q >row.csv
    near "$(column high row.csv)" 14379.26 0.01
}

@test "a 53rd week counts, and is passed over when it is absent" {
    winters | sed 's/^2021-05-22,.*/2021-05-22,900/' >week-20.csv
    [ "$(levels week-20.csv)" = "$(winters | levels)" ]
    grep -v ^2021-01-02 week-20.csv | seasons -q >row.csv 2>said.txt
    run -1 grep lacks said.txt
    [ "$(column post_epidemic row.csv | cut -d. -f1)" -gt 100 ]
}

@test "a short gap is bridged, a long one drops its season, and missing is not zero" {
    winters >whole.csv
    sed '/^2020-01-1[18]/s/,.*/,/' whole.csv >short.csv
    [ "$(levels short.csv 2>said.txt)" = "$(levels whole.csv)" ]
    grep 'season of 2019 is used, though it lacks 2' said.txt
    grep -v '^2020-01-[12]' whole.csv >long.csv
    [ "$(levels long.csv 2>said.txt)" = "$(levels --skip 2019 whole.csv)" ]
    grep 'left out the season of 2019' said.txt
}

@test "only past seasons count, the newest first" {
    winters >whole.csv
    [ "$(levels --until 2023-02-01 whole.csv)" = "$(levels --skip 2022 whole.csv)" ]
    [ "$(levels --seasons 2 whole.csv)" = "$(levels --from 2021-07-01 whole.csv)" ]
    refuses 3 'needs 2' seasons --from 2022-01-01 whole.csv
    refuses 1 "no counts of 'icu'" seasons --series icu whole.csv
    refuses 2 'in that order' seasons --levels high,medium,never whole.csv
    refuses 2 '--weeks takes' seasons --weeks 53 whole.csv
}

@test "the row is a policy, in counts a week, for any number of stages" {
    winters >whole.csv
    seasons -q whole.csv >mem.csv
    printf '%s\n' date,admissions,reviewed 2024-01-{06\,14,13\,2000,20\,2100,27\,2600}, \
        2024-02-03,12,real >now.csv
    [ "$(trigger -q --policy mem.csv now.csv | column stage | uniq | paste -sd' ')" = \
        'blue yellow orange red blue' ]
    simulate -q -m influenza --policy mem.csv --deterministic </dev/null 2>said.txt | grep -c ,yellow,
    [ ! -s said.txt ]
    seasons -q -m bare/2 whole.csv >two.csv
    [ "$(column threshold_lockdown two.csv)" = "$(column epidemic mem.csv)" ]
}

@test "strata are summed, and each region has its row" {
    winters >whole.csv
    awk -F, 'NR == 1 { print "date,admissions[influenza],admissions[rsv]"; next }
        { print $0 "," $2 }' whole.csv >both.csv
    [ "$(levels --series 'admissions[rsv]' both.csv)" = "$(levels whole.csv)" ]
    near "$(seasons -q both.csv | column high)" 4108.36 0.01
    near "$(seasons -q --series 'admissions[rsv]+admissions[influenza]' both.csv | column high)" 4108.36 0.01
    seasons -q both.csv | trigger -q --policy - --until 2023-01-15 --last both.csv >today.csv
    [ "$(column indicator today.csv) $(column stage today.csv)" = '2000 yellow' ]
    [ "$(sed 1s/admissions/ili/ whole.csv | levels --series ili)" = "$(levels whole.csv)" ]
    awk -F, 'NR == 1 { print $0 ",region"; next } { print $0 ",a"; print $1 "," 2 * $2 ",b" }' whole.csv |
        seasons -q >rows.csv
    [ "$(column region rows.csv | paste -sd' ')" = 'a b' ]
    near "$(column high rows.csv | tail -n 1)" 4108.36 0.01
}

@test "the usual series is the one with the role of admissions" {
    counts=$ROOT/data/examples/synthetic-seasons.csv
    region_over influenza m
    printf '%s\n' name,output,role admitted,admissions,admissions >m/series.csv
    sed 1s/admissions/admitted/ "$counts" | seasons -q -m m >roles.csv
    [ "$(column indicator roles.csv)" = admitted ]
    [ "$(column epidemic roles.csv)" = "$(seasons -q "$counts" | column epidemic)" ]
}
