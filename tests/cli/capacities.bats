#!/usr/bin/env bats
# limits.csv, and the risks that are told of it.
load common
load town

mean() { awk '{ sum += $1 } END { print sum / NR }'; }

@test "a children's ward is one row, and every filter counts the same paths over it" {
    variant limits.csv name,output,capacity 'children,icu[young],16'
    simulate -q -m variant --thresholds 12,24 "$SCENARIOS" >daily.csv
    simulate -q -m variant --thresholds 12,24 --outcomes "$SCENARIOS" >outcomes.csv
    summarize daily.csv >summary.csv
    want=$(paste <(column scenario daily.csv) <(column 'icu[young]' daily.csv) <(column icu daily.csv) |
        awk '$2 > 16 { ward[$1] } $2 > 16 || $3 > 70 { any[$1] } END { print length(ward) / 40, length(any) / 40 }')
    read -r ward any <<<"$want"
    [ "$ward" != 0 ]
    [ "$any" != 1 ]
    near "$(column p_over_children summary.csv)" "$ward" 1e-9
    near "$(column p_over_capacity summary.csv)" "$any" 1e-9
    near "$(column over_children outcomes.csv | mean)" "$ward" 1e-9
    near "$(column over_capacity outcomes.csv | mean)" "$any" 1e-9
    optimize -q -m variant --risk 1 --grid threshold_medium=12 --set threshold_strict=24 "$SCENARIOS" >policy.csv
    near "$(column p_over_children policy.csv)" "$ward" 1e-9
    near "$(column p_over_capacity policy.csv)" "$any" 1e-9
    simulate -q -m variant --policy policy.csv "$SCENARIOS" | summarize | cmp - summary.csv
}

@test "strata that a limit names add up to their output" {
    variant limits.csv name,output,capacity 'a,hospitalized[young],1' 'b,hospitalized[old],1'
    simulate -q -m variant "$SCENARIOS" >daily.csv
    paste <(column 'hospitalized[young]' daily.csv) <(column 'hospitalized[old]' daily.csv) \
        <(column hospitalized daily.csv) | awk '$1 + $2 != $3 { exit 1 } $1 > 0 { n++ } END { exit !n }'
}

@test "the search keeps a constrained limit exactly, and only reports another" {
    optimize -q --grid 0:40:4 "$SCENARIOS" >plain.csv
    variant limits.csv name,output,capacity,constrained 'children,icu[young],15,no'
    [ "$(optimize -q -m variant --grid 0:40:4 "$SCENARIOS" | column policy)" = "$(column policy plain.csv)" ]
    variant limits.csv name,output,capacity 'children,icu[young],15'
    optimize -q -m variant --grid 0:40:4 "$SCENARIOS" >kept.csv
    optimize -q -m variant --grid 0:40:4 --exhaustive "$SCENARIOS" | cmp - kept.csv
    [ "$(column policy kept.csv)" != "$(column policy plain.csv)" ]
}

@test "a capacity changes by date, by stage and by --set" {
    variant limits.csv name,output,capacity,constrained 'children,icu[young],10,' \
        'icu,,icu_capacity + surge,constraint'
    printf '%s\n' name,value,from children_capacity,12,2021-03-01 >variant/parameters.csv
    printf '%s\n' stage,cost,kappa,threshold,surge mild,0,0,,0 medium,1,0.25,10,0 strict,10,0.6,20,30 \
        >variant/stages.csv
    echo surge,0, >>variant/parameters.csv
    simulate -q -m variant "$SCENARIOS" >daily.csv
    [ "$(paste <(column stage daily.csv) <(column icu_capacity daily.csv) | sort -u | xargs)" = \
        "medium 70 mild 70 strict 100" ]
    [ "$(summarize --by date --from 2021-02-28 --until 2021-03-01 daily.csv |
        column children_capacity | xargs)" = "10 12" ]
    [ "$(simulate -q -m variant --set children_capacity=3 "$SCENARIOS" | column children_capacity | sort -u)" = 3 ]
}

@test "the joint risk of a summary follows the parameter constraint" {
    printf '%s\n' policy,constraint,threshold_medium,threshold_strict a,icu,14,26 b,beds,14,26 c,both,14,26 >policies.csv
    simulate -q --set bed_capacity=185 --policy policies.csv "$SCENARIOS" | summarize >summary.csv
    simulate -q --set bed_capacity=185 --policy policies.csv --outcomes "$SCENARIOS" >outcomes.csv
    [ "$(column p_over_capacity summary.csv | xargs)" = "$(paste <(column policy outcomes.csv) \
        <(column over_capacity outcomes.csv) |
        awk '{ n[$1] += $2 } END { print n["a"] / 40, n["b"] / 40, n["c"] / 40 }')" ]
    [ "$(column p_over_capacity summary.csv | sort -u | wc -l)" -gt 1 ]
}

@test "a limit that cannot be meant is refused where it stands" {
    bad() {
        variant limits.csv name,output,capacity,constrained "$1"
        refuses 1 "$2" simulate -m variant "$SCENARIOS"
    }
    bad 'c,icus,5,' "line 2, column output: there is no output 'icus'"
    bad 'c,icu[infant],5,' 'line 2, column output'
    bad 'c,icu,,' "needs 'output' and 'capacity'"
    bad 'icu,icu,NA,' 'line 2, column capacity: the capacity is missing'
    bad 'c,icu,-1,' 'not negative'
    bad 'c,icu,5,maybe' 'write one of no, yes, not'
    bad 'capacity,icu,5,' 'rename it'
    variant limits.csv name,capacity icu,5
    printf '%s\n' name,value icu_capacity,9 >variant/parameters.csv
    refuses 1 'also gives icu_capacity' simulate -m variant "$SCENARIOS"
}

@test "a summary gives the chance and date of each stage, and the next four weeks" {
    # Path 1 leaps to strict on day 3, path 2 enters medium on day 9, and 3 and 4 stay mild.
    # Path n has n patients more each day, so two of them pass 70 beds within 28 days.
    {
        echo scenario,date,stage,icu,icu_capacity
        for n in 1 2 3 4; do for d in $(seq 31); do
            stage=mild
            if ((n == 1 && d >= 3)); then stage=strict; elif ((n == 2 && d >= 9)); then stage=medium; fi
            printf '%d,2021-01-%02d,%s,%d,70\n' "$n" "$d" "$stage" $((n * d))
        done; done
    } >daily.csv
    summarize -m "$TOWN" daily.csv >summary.csv
    for pair in p_reach_medium=0.5 p_reach_strict=0.25 date_reach_medium_p05=2021-01-03 \
        date_reach_medium_p95=2021-01-09 date_reach_strict_median=2021-01-03 p_over_icu_4w=0.5 \
        p_over_capacity_4w=0.5 peak_icu_4w_mean=70 load_icu_4w_median=1 p_over_beds_4w=; do
        [ "$(column "${pair%=*}" summary.csv)" = "${pair#*=}" ]
    done
    [ "$(summarize -m "$TOWN" --until 2021-01-27 daily.csv | column p_over_icu_4w)" = "" ]
    [ "$(summarize -m "$TOWN" --until 2021-01-02 daily.csv | column date_reach_strict_median)" = never ]
}

@test "the representative path weighs the series as the model does" {
    # Path 1 matches the observed ICU, and path 2 the admissions.
    printf '%s\n' scenario,date,icu,admissions 1,2021-01-01,5,9 2,2021-01-01,7,6 >daily.csv
    printf '%s\n' date,icu,admissions 2021-01-01,5,6 >data.csv
    chosen() {
        variant series.csv output,weight "icu,$1"
        summarize -q -m variant --representative --data data.csv --data-weight 1 daily.csv | column scenario
    }
    [ "$(chosen 1)" = 2 ]
    [ "$(chosen '4 / 2')" = 1 ]
}

@test "the brief gives the joint risk of the model's limits" {
    variant limits.csv name,output,capacity 'children,icu[young],0'
    simulate -q -m variant --stage strict "$SCENARIOS" >daily.csv
    [ "$(summarize daily.csv | column p_over_icu)" = 0 ]
    over=$(paste <(column scenario daily.csv) <(column 'icu[young]' daily.csv) |
        awk '$2 > 0 { over[$1] } END { print length(over) }')
    [ "$over" -gt 0 ]
    report -q daily.csv >brief.html
    grep -q "any constrained capacity is .* in $over of 40 scenarios" brief.html
}

@test "the standard capacities and the usual indicator follow the roles, and an idle capacity is named" {
    cp -r "$ROOT/tests/cli/town" renamed
    printf '%s\n' name,value,by new,admission,age ward,W, critical,U, 'all,ward + critical,' >renamed/outputs.csv
    outcomes() {
        simulate -n 9 --outcomes --set icu_capacity=3 --set bed_capacity=9 --set constraint=both "$@" </dev/null |
            mlr --csv cut -r -f '^(total_cost|over_|days_)'
    }
    outcomes -m renamed --stage mild 2>err
    grep -q 'icu_capacity limits nothing' err
    grep -q 'bed_capacity limits nothing' err
    printf '%s\n' output,role new,admissions critical,icu all,hospitalized >renamed/series.csv
    outcomes -m renamed 2>err >roles.csv
    run ! grep -q 'limits nothing' err
    outcomes -m "$ROOT/tests/cli/town" | cmp - roles.csv
    column over_capacity roles.csv | grep -q 1
}
