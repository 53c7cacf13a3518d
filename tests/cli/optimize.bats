load common
load town

agrees() {
    optimize -q "$SCENARIOS" "$@" >fast.csv 2>fast.err
    optimize -q "$SCENARIOS" "$@" --exhaustive >plain.csv 2>plain.err
    diff fast.csv plain.csv
    diff fast.err plain.err
}

@test "the search equals --exhaustive" {
    agrees --grid 0:30:3
    agrees --grid 0:30:3 --risk 0 --top 4
    agrees --grid 0:30:3 --risk 0.4 --top 9 -j 3
    agrees --grid 0:30:3 --risk 1
    agrees --grid 0:30:3 --front
    [ "$(wc -l <fast.csv)" -gt 3 ]
    agrees --grid 0:30:3 --front --risk 0.3
    agrees --grid 0:30:3 --risk 0.2 --confidence 0.95
}

@test "it equals --exhaustive to the last digit, though dives change the order of the scenarios" {
    sample-scenarios -q -m "$TOWN" -n 150 -o many.csv </dev/null
    SCENARIOS=many.csv agrees --grid 0:30:5 --risk 0.1 --top 3
    SCENARIOS=many.csv agrees --grid 0:30:2 --front --set 'cost_medium=10 * beta'
}

@test "it equals --exhaustive where a hold is too costly to simulate" {
    agrees --grid 0:60:4 --set cost_strict=1000 --set kappa_medium=0.4 --top 12
    agrees --grid 0:60:4 --set cost_strict=1000 --set kappa_medium=0.3 --front
    agrees --grid 0:45:1 --set cost_strict=1000 --set kappa_medium=0.3 --until 2021-04-15 --risk 0.3 --top 30
    agrees --grid 0:60:4 --set 'cost_strict=if(day < 60, 1000, 1)' --top 3
}

@test "it equals --exhaustive over holds, delays, leaving, guards and starts" {
    agrees --grid 4:16:6 --grid hold_days=1,20 --grid delay=0,3 --grid leave_strict=2,10 --top 6
    agrees --grid 4:16:6 --grid safety_threshold=20,60,never --grid start_stage=mild,strict --grid days_held=3,never --top 6
    agrees --grid 4:16:6 --grid window=1,7 --grid indicator=admissions,icu --grid constraint=icu,beds --top 6
}

@test "it equals --exhaustive over thresholds that vary with time, and dates" {
    agrees --grid threshold_strict=10:16:3 --grid later_strict=10,30 --grid step_date=2021-02-01:2021-04-01:20 --top 6
    agrees --grid threshold_medium=0,4 --grid slope_medium=0,0.1,0.2 --grid curve_strict=0,-0.001 --set threshold_cap=15 --risk 0.5 --top 6
    agrees --set stage=strict --grid switch_date=2021-02-01:2021-05-31:7 --top 3
}

@test "it equals --exhaustive where candidates change the disease, or scenarios the policy" {
    agrees --grid 4:16:4 --grid kappa_medium=0.2,0.3 --set 'cost_medium=10 * kappa_medium' --top 6
    agrees --grid 4:16:4 --set 'hold_days=round(200 * (beta - 0.27))' --top 6
    agrees --grid threshold_medium=2:10:2 --set 'threshold_strict=threshold_medium + 20 * beta' --top 3
}

@test "a care site gets its smallest size, then its highest trigger" {
    agrees --set stage=medium --set constraint=beds --set bed_capacity=80 --grid site_beds=0:200:20 \
        --grid site_trigger=0:30:2 --prefer low:site_beds,high:site_trigger
    beds=$(column site_beds fast.csv) trigger=$(column site_trigger fast.csv)
    over() {
        simulate --stage medium --set bed_capacity=80 --set site_beds="$1" --set site_trigger="$2" "$SCENARIOS" |
            summarize | column p_over_beds | awk '{ print ($1 > 0.05) }'
    }
    [ "$(over "$beds" "$trigger")" = 0 ]
    [ "$(over "$beds" $((trigger + 2)))" = 1 ]
    [ "$(over $((beds - 20)) "$trigger")" = 1 ]
}

@test "its cost and risk are those that simulate and summarize find" {
    optimize -q --grid 0:30:3 --risk 0.3 "$SCENARIOS" >best.csv
    simulate --policy best.csv "$SCENARIOS" | summarize >summary.csv
    near "$(column mean_cost summary.csv)" "$(column mean_cost best.csv)" 1e-9
    near "$(column p_over_icu summary.csv)" "$(column p_over_capacity best.csv)" 0
    [ "$(column violations best.csv)" -gt 0 ]
    [ "$(column violations best.csv)" -le 12 ]
}

@test "--hold-out trains on the first scenarios and writes the last" {
    optimize -q --grid 0:30:3 --hold-out 10 "$SCENARIOS" >attached.csv
    head -31 "$SCENARIOS" | optimize -q --grid 0:30:3 >best.csv
    [ "$(column scenario attached.csv | xargs)" = "$(seq 31 40 | xargs)" ]
    cmp <(simulate attached.csv) <(sed 2,31d "$SCENARIOS" | simulate --policy best.csv)
    refuses 1 'leaves none' optimize --hold-out 40 "$SCENARIOS"
}

@test "along the front, cost rises as risk falls" {
    optimize -q --grid 0:30:3 --front "$SCENARIOS" >front.csv
    column mean_cost front.csv | sort -gcu
    column violations front.csv | sort -nrcu
    [ "$(column violations front.csv | tail -1)" = 0 ]
}

@test "--confidence limits the upper bound of the risk" {
    # With 40 scenarios the one-sided 95% bound is 0.183 at 3 violations, and 0.214 at 4.
    cmp <(optimize -q --grid 0:30:1 --risk 0.2 --confidence 0.95 "$SCENARIOS" | column policy) \
        <(optimize -q --grid 0:30:1 --risk 0.075 "$SCENARIOS" | column policy)
    refuses 3 'at least 59' optimize --confidence 0.95 "$SCENARIOS"
}

@test "it warns of the grid's edge and of ties" {
    optimize -q --grid 0:4:2 "$SCENARIOS" 2>&1 >/dev/null | grep 'threshold_strict is 4, on the edge'
    optimize -q --grid threshold_strict=900,1000,1100 --risk 1 "$SCENARIOS" >best.csv 2>warnings
    grep -q '3 policies are tied' warnings
    [ "$(column threshold_strict best.csv)" = 900 ]
}

@test "with no feasible policy it exits 3 and shows the least risky" {
    optimize -q --grid 18:30:3 --front "$SCENARIOS" | tail -1 >safest.csv
    refuses 3 "over capacity in $(cut -d, -f9 safest.csv) of 40" optimize --grid 18:30:3 --risk 0 "$SCENARIOS"
    [ ! -s refused.out ]
}

@test "the default grid reaches past the optimum" {
    run --separate-stderr -0 optimize "$SCENARIOS"
    [[ ${stderr:?} == *'searching --grid 0:'* && $stderr != *edge* ]]
}

@test "each group of labels gets its own search" {
    printf 'icu_capacity\n50\n150\n' | sample-scenarios -q -m "$TOWN" -n 20 | optimize -q --grid 0:60:4 >best.csv
    [ "$(column icu_capacity best.csv | xargs)" = '50 150' ]
    column mean_cost best.csv | sort -grcu
}

@test "a screen drops policies by their deterministic path" {
    optimize -q --grid 0:30:3 --risk 1 --set 'screen=admissions < 15' "$SCENARIOS" >best.csv
    peak=$(simulate -q -m "$TOWN" --deterministic --policy best.csv </dev/null | column admissions | sort -g | tail -1)
    near "$peak" 10 5
    refuses 3 screen optimize --grid 0:30:10 --set screen=0 "$SCENARIOS"
}

@test "bad searches are refused" {
    refuses 1 'pipe them from sample-scenarios' optimize -m "$TOWN" </dev/null
    refuses 1 'no capacity to keep' optimize --grid 0:9:3 --set icu_capacity=never "$SCENARIOS"
    refuses 2 'did you mean hold_days' optimize --grid hold_day=1,2 "$SCENARIOS"
    refuses 2 'over 1000000 policies' optimize --grid 0:5000:1 "$SCENARIOS"
    refuses 1 'out of order' optimize --grid threshold_strict=1,2 "$SCENARIOS"
}
