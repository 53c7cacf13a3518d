#!/usr/bin/env bats
# optimize in what-if cases, and when no measure is needed.
load common
load town

cases() {
    printf '%s\n' what_if,icu_capacity,delay,kappa,note 'fewer beds,0.9 * inherited,,,' \
        'late,,inherited + 2,,two days' 'weaker,,,0.9 * inherited,' >cases.csv
}

@test "the answer is the cheapest policy that simulate finds feasible in every case" {
    cases
    {
        echo threshold_medium,threshold_strict
        for m in $(seq 0 4 28); do for s in $(seq "$m" 4 28); do echo "$m,$s"; done; done
    } >grid.csv
    outcomes() { simulate -q --outcomes --policy grid.csv "$@" "$SCENARIOS" >o.csv; }
    for sets in '' icu_capacity=63 delay=2 'kappa_medium=0.225 kappa_strict=0.54'; do
        flags=()
        for set in $sets; do flags+=(--set "$set"); done
        outcomes "${flags[@]}"
        paste <(column policy o.csv | cut -d' ' -f1) <(column over_capacity o.csv) <(column total_cost o.csv) |
            awk '{ over[$1] += $2; cost[$1] += $3 } END { for (p in over) print p, over[p], cost[p] }' | sort
    done >all.txt
    read -r best _ worst < <(awk '!($1 in cost) { cost[$1] = $3; next } $2 > most[$1] { most[$1] = $2 }
        END { for (p in cost) if (most[p] <= 2) print p, cost[p], most[p] / 40 }' all.txt | sort -k2,2g -k1,1V)
    optimize -q --grid 0:28:4 --what-if cases.csv "$SCENARIOS" >robust.csv
    [ "$(column policy robust.csv)" = "$best" ]
    near "$(column p_over_capacity_worst robust.csv)" "$worst" 1e-9
    [ "$(optimize -q --grid 0:28:4 "$SCENARIOS" | column policy)" != "$best" ]
    # The new columns are not labels.
    simulate -q --policy robust.csv "$SCENARIOS" >daily.csv
    run ! grep -q worst daily.csv
}

@test "--exhaustive and shards agree with the search in what-if cases" {
    cases
    for more in '--top 5' '--front --risk 0.2' '--hold-out 10' '--risk 0'; do
        read -ra flags <<<"--grid 0:30:2 --what-if cases.csv $more"
        optimize -q "${flags[@]}" "$SCENARIOS" >quick.csv
        optimize -q "${flags[@]}" --exhaustive "$SCENARIOS" | cmp - quick.csv
        for i in 1 2; do optimize -q "${flags[@]}" --shard $i/2 "$SCENARIOS" >$i.shard; done
        merge -q 1.shard 2.shard | cmp - quick.csv
    done
}

@test "a case inherits from --set, and one that cannot be met is named" {
    printf '%s\n' name,icu_capacity half,0.5*inherited >half.csv
    [ "$(optimize -q --grid 0:28:4 --set icu_capacity=140 --what-if half.csv "$SCENARIOS" | column policy)" = \
        "$(optimize -q --grid 0:28:4 "$SCENARIOS" | column policy)" ]
    printf '%s\n' what_if,icu_capacity 'no beds,0' >none.csv
    refuses 3 "in 40 in the case 'no beds'" optimize --grid 0:28:4 --what-if none.csv "$SCENARIOS"
}

@test "a what-if file that would test nothing is refused" {
    bad() {
        printf '%s\n' "${@:2}" >bad.csv
        refuses 1 "$1" optimize --grid 0:28:4 --what-if bad.csv "$SCENARIOS"
    }
    bad 'did you mean icu_capacity' what_if,icu_capcity a,5
    bad "no column 'what_if'" icu_capacity 5
    bad 'line 3, column what_if' what_if,delay a,1 a,2
    bad 'has 0 what-if cases' what_if,delay
    bad 'line 2, column delay' what_if,delay a,inherted
    bad 'give it with --risk' what_if,risk_limit a,0.5
    printf '%s\n' what_if,delay late, >idle.csv
    optimize -q --grid 0:28:14 --what-if idle.csv "$SCENARIOS" 2>said.txt
    grep -q "line 2: the case 'late' changes nothing" said.txt
}

@test "when no measure is needed, optimize says so and gives no threshold" {
    optimize --set icu_capacity=5000 --grid 0:20:5 "$SCENARIOS" >policy.csv 2>said.txt
    grep -q 'no measure is needed' said.txt
    run ! grep -q warning said.txt
    [ "$(column policy policy.csv)" = never/never ]
    [ "$(column mean_cost policy.csv)" = 0 ]
    [ "$(simulate -q --policy policy.csv "$SCENARIOS" | column stage | sort -u)" = mild ]
    # Thresholds that are never reached tie with it, in a shard too.
    for i in 1 2; do optimize -q --set icu_capacity=5000 --grid 0:9000:3000 --shard $i/2 "$SCENARIOS" >$i.shard; done
    merge 1.shard 2.shard 2>merged.txt | cmp - policy.csv
    run ! grep -q warning merged.txt
    printf '%s\n' what_if,icu_capacity small,70 >cases.csv
    [ "$(optimize -q --set icu_capacity=5000 --grid 0:28:4 --what-if cases.csv "$SCENARIOS" | column policy)" = \
        "$(optimize -q --grid 0:28:4 "$SCENARIOS" | column policy)" ]
}

@test "a second indicator that tightens the stage is a measure" {
    local second=(--grid '5000,9000' --set second_indicator=icu --set second_window=1)
    optimize "${second[@]}" --set second_threshold_strict=5 "$SCENARIOS" >policy.csv 2>said.txt
    [ "$(column mean_cost policy.csv)" != 0 ]
    run ! grep -q 'no measure is needed' said.txt
    optimize "${second[@]}" --grid second_threshold_strict=5,9 --set icu_capacity=5000 "$SCENARIOS" >policy.csv 2>said.txt
    [ "$(column mean_cost policy.csv)" = 0 ]
    grep -q 'no measure is needed' said.txt
}
