load common
load town

WEEKLY=(--set sees_reports=1 --set period_admissions=7 --set indicator_days=7)

# The days on which the stage changes, from daily rows or from trigger's.
changes() {
    paste -d, <(column date "$1") <(column stage "$1") |
        awk -F, 'BEGIN { last = "mild" } $2 != "" && $2 != last { print; last = $2 }'
}

# reports FILE COLUMN...: what the town's path would have reported on Wednesdays, as history ends on
# one. Admissions are the week's total, and a census is that of the day.
reports() {
    awk -F, -v wanted="${*:2}" '
        NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i
                  n = split(wanted, names, " "); gsub(" ", ",", wanted); print "date," wanted; next }
        { for (k = 1; k <= n; k++) sum[k] = (names[k] ~ /^admissions/) * sum[k] + $at[names[k]] }
        NR % 7 == 0 { if (NR > 7) { printf "%s", $at["date"]
                                    for (k = 1; k <= n; k++) printf ",%d", sum[k]
                                    print "" }
                      split("", sum) }' "$1"
}

# agree COLUMNS OPTION...: trigger on a path's own reports takes the stages that the path took.
agree() {
    local columns
    read -ra columns <<<"$1"
    shift
    simulate -q "$@" --outputs 'admissions[]' --until 2021-05-12 </dev/null >daily.csv
    reports daily.csv "${columns[@]}" >weekly.csv
    trigger -q "$@" --from 2021-01-21 --until 2021-05-12 weekly.csv >mornings.csv
    diff <(changes daily.csv) <(changes mornings.csv)
    [ "$(changes daily.csv | wc -l)" -ge 3 ]
}

@test "on weekly reports there is one decision a week, after the delay, and trigger agrees" {
    agree admissions -m "$TOWN" "${WEEKLY[@]}" --thresholds 60,110 --set hold_days=10 --set delay_admissions=4
    [ "$(changes daily.csv | cut -d, -f1 | date -f - +%a | sort -u)" = Mon ]
    agree admissions -m "$TOWN" "${WEEKLY[@]}" --thresholds 60,110 --set window=10 --set delay=2
}

@test "simulate and trigger agree on strata, sums, a second indicator and a guard" {
    variant series.csv output,period,delay 'admissions[],7,2' icu,7,2
    local rule=(-m variant --set sees_reports=1 --set indicator_days=7)
    agree 'admissions[old]' "${rule[@]}" --set 'indicator=admissions[old]' --thresholds 40,80
    agree 'admissions[old] admissions[young]' "${rule[@]}" --thresholds 60,110 \
        --set 'indicator=admissions[old] + admissions[young]'
    cp mornings.csv sum.csv
    agree 'admissions[old] admissions[young]' "${rule[@]}" --thresholds 60,110
    diff sum.csv mornings.csv
    agree 'admissions icu' "${rule[@]}" --thresholds 60,never --set second_indicator=icu \
        --set 'second_threshold_strict=0.5 * icu_capacity'
    grep -q 'strict,tightened from medium: the second indicator has reached 35,' mornings.csv
    agree 'admissions icu' "${rule[@]}" --thresholds 60,110 --set hold_days=7 --set safety_output=icu \
        --set 'safety_threshold=0.4 * icu_capacity'
    grep -q 'cannot relax: icu is .* must be below 28' mornings.csv
}

@test "noise moves the decisions and not the epidemic, and is off by default" {
    simulate -q "$SCENARIOS" >plain.csv
    simulate -q "$SCENARIOS" --set sees_reports=1 | cut -d, -f2-9 | cmp - <(cut -d, -f2-9 plain.csv)
    simulate -q "$SCENARIOS" --set scatter_admissions=0.5 --set delay_admissions=5 | cut -d, -f2-9 |
        cmp - <(cut -d, -f2-9 plain.csv)
    local noisy=(--set sees_reports=1 --set scatter_admissions=0.5)
    simulate -q "$SCENARIOS" "${noisy[@]}" -j 1 >noisy.csv
    simulate -q "$SCENARIOS" "${noisy[@]}" -j 3 | cmp - noisy.csv
    run ! cmp -s <(column stage noisy.csv) <(column stage plain.csv)
    simulate -q "$SCENARIOS" "${noisy[@]}" --stage medium | column icu |
        cmp - <(simulate -q "$SCENARIOS" --stage medium | column icu)
}

@test "the search on reports equals --exhaustive" {
    agrees() {
        optimize -q "$SCENARIOS" --top 8 --risk 0.5 "$@" >fast.csv
        optimize -q "$SCENARIOS" --top 8 --risk 0.5 "$@" --exhaustive | diff - fast.csv
    }
    agrees "${WEEKLY[@]}" --grid 0:150:25 --set scatter_admissions=0.2 --set delay_admissions=3 --set hold_days=10
    agrees --set sees_reports=1 --grid 0:20:5 --grid scatter_admissions=0,0.4 --grid period_admissions=1,7
    agrees "${WEEKLY[@]}" --grid 50:150:50 --set second_indicator=icu --set scatter_icu=0.1 \
        --grid second_threshold_strict=20,35,never --grid second_window=1,7
}

@test "a week's count meets a threshold of the same number" {
    for count in 705 29 61 115 227; do
        printf '%s\n' date,admissions 2025-01-04,1 2025-01-11,1 "2025-01-18,$count" >weeks.csv
        trigger -q --thresholds "$count" --set indicator_days=7 --last weeks.csv | grep "^2025-01-19,$count,lockdown"
    done
}

@test "trigger needs no model to watch any column or a sum" {
    printf '%s\n' 'date,admissions[rsv],admissions[covid],percent' 2025-01-04,7,14,1.5 2025-01-11,7,21,2.5 \
        2025-01-18,14,21, >weeks.csv
    trigger -q --thresholds 35 --set indicator_days=7 --set 'indicator=admissions[rsv]+admissions[covid]' \
        --last weeks.csv | grep '^2025-01-19,35,lockdown'
    trigger -q --thresholds 2 --set indicator=percent weeks.csv | grep '^2025-01-12,2.5,lockdown'
    run --separate-stderr trigger --thresholds 100 --set 'indicator=admissions[rsv]' --set hold_days=1 \
        --set second_indicator=percent --set second_threshold_lockdown=2 --last weeks.csv
    [[ $output == *'lockdown,cannot relax: too few counts for the second indicator'* ]]
    refuses 1 'different units' trigger --thresholds 2 --set 'indicator=percent + admissions[rsv]' weeks.csv
}

@test "simulate --stages follows a record, in each region" {
    printf '%s\n' date,stage 2021-01-10,strict 2021-01-24,mild 2021-01-26,medium >record.csv
    simulate -q "$SCENARIOS" --stages record.csv --until 2021-01-27 >daily.csv
    [ "$(column stage daily.csv | head -7 | xargs)" = 'strict strict strict mild mild medium medium' ]
    [ "$(column policy daily.csv | sort -u)" = recorded ]
    simulate -q -m "$TOWN" </dev/null >own.csv
    simulate -q -m "$TOWN" --thresholds never,never --stages own.csv </dev/null | column icu | cmp - <(column icu own.csv)
    printf '%s\n' region,date,stage a,2021-01-01,strict b,2021-01-01,medium >record.csv
    printf '%s\n' region,beta b,0.3 a,0.3 | simulate -q -m "$TOWN" --stages record.csv --from 2021-01-21 --until 2021-01-21 >daily.csv
    [ "$(paste <(column region daily.csv) <(column stage daily.csv) | xargs)" = 'b medium a strict' ]
}

@test "simulate --stages tells of days that it does not know, and refuses another's stages" {
    printf '%s\n' date,stage 2021-01-24,mild >record.csv
    simulate "$SCENARIOS" --stages record.csv --until 2021-01-27 2>&1 >/dev/null | grep 'no stage for 3 days, the first being 2021-01-21'
    printf '%s\n' date,stage 2021-01-24,white >record.csv
    refuses 1 "line 2, column stage: 'white' is no stage of the model" simulate "$SCENARIOS" --stages record.csv
    refuses 2 'keep one' simulate "$SCENARIOS" --stages record.csv --stage mild
}

@test "mistakes in series.csv are named" {
    wrong() {
        variant series.csv "${@:2}"
        refuses 1 "$1" simulate -m variant --set sees_reports=1 </dev/null
    }
    wrong "line 2: 'admission' is no output" output,period admission,7
    wrong 'line 2 also describes admissions' output,period admissions,7 'admissions[],1'
    wrong 'period_admissions must be 1 or 7' output,period admissions,5
    wrong 'column role: write one of' output,role icu,census
    wrong 'a signal needs the name' output,role admissions,signal
    wrong 'only a signal has a scale' output,scale icu,2
    wrong 'would share parameters such as weight_admissions_old' name,output,weight ',admissions[old],2' admissions_old,icu,
    wrong 'icu has no strata' output,period 'icu[],7'
    refuses 1 'admissions[old], which is no series' simulate "$SCENARIOS" --set 'indicator=admissions[old]'
    refuses 1 'needs 47 days of admissions, and the scenario holds 32' \
        simulate "$SCENARIOS" --set sees_reports=1 --set delay_admissions=40
}

@test "a new signal is one row of series.csv: it is fitted, scaled, simulated and watched" {
    simulate -q -m "$TOWN" --deterministic --set beta=0.35 --set history_end=2021-03-01 --until 2021-03-01 </dev/null >truth.csv
    # Visits tell of admissions five days ahead, and admissions are known on a few days only.
    paste -d, <(column date truth.csv) <(column admissions truth.csv) <(column admissions truth.csv | tail -n +6) |
        awk -F, 'BEGIN { print "date,admissions,visits" } { print $1 "," (NR > 57 ? $2 : "") "," ($3 == "" ? "" : $3 / 50) }' >seen.csv
    variant series.csv name,output,role,lag visits,admissions,signal,-5
    fit -q -m variant --free beta=0.1:1 seen.csv >fit.csv
    near "$(column beta fit.csv)" 0.35 1e-5
    near "$(column scale_visits fit.csv)" 0.02 1e-9
    near "$(column r2_visits fit.csv)" 1 1e-6
    simulate -q fit.csv --deterministic --outputs visits --from 2021-02-01 --until 2021-02-01 >day.csv
    near "$(column visits day.csv)" "$(column admissions day.csv | awk '{ print $1 / 50 }')" 1e-4
    trigger -q -m variant --set indicator=visits --thresholds 0.1,never seen.csv | grep -q tightened
    cut -d, -f1,3 seen.csv >alone.csv
    refuses 1 'its scale is unknown' fit -m variant --free beta=0.1:1 alone.csv
}

@test "thresholds on a signal need its scale, and the default grid is in its units" {
    variant series.csv name,output,role visits,admissions,signal
    sample-scenarios -q -m variant -n 10 </dev/null >scenarios.csv
    watch=(--set indicator=visits scenarios.csv)
    refuses 1 'watches visits, whose units are unknown' optimize "${watch[@]}"
    simulate "${watch[@]}" --outcomes 2>&1 >/dev/null | grep -q 'units are unknown'
    refuses 1 'whose units are unknown' optimize --grid indicator=admissions,visits scenarios.csv
    refuses 1 'not those of the scenarios' optimize "${watch[@]}" --set scale_visits=2
    for scale in 1e-4 1 1e9; do
        sample-scenarios -q -m variant -n 10 --set scale_visits=$scale </dev/null |
            optimize -q --set indicator=visits | column mean_cost >"$scale.txt"
    done
    grep '^[1-9]' 1.txt
    cmp 1e-4.txt 1.txt
    cmp 1e9.txt 1.txt
}

@test "a scale of 1 in series.csv is given, and fit keeps it" {
    simulate -q -m "$TOWN" --deterministic --set history_end=2021-03-01 --until 2021-03-01 </dev/null >truth.csv
    paste -d, <(column date truth.csv) <(column admissions truth.csv) |
        awk -F, 'BEGIN { print "date,admissions,visits" } { print $0 "," 2 * $2 }' >seen.csv
    variant series.csv name,output,role visits,admissions,signal
    near "$(fit -q -m variant --free beta=0.1:1 seen.csv | column scale_visits)" 2 1e-5
    variant series.csv name,output,role,scale visits,admissions,signal,1
    [[ $(fit -q -m variant --free beta=0.1:1 seen.csv | sed -n 1p) == model,beta,!(*scale_visits*) ]]
}

@test "a series that takes the role of the ICU is said to take its capacity" {
    variant series.csv name,output,role 'old_icu,icu[old],icu'
    simulate -m variant --outcomes </dev/null 2>&1 >/dev/null | grep 'icu_capacity limits old_icu'
    printf '%s\n' name,output icu,icu >variant/limits.csv
    [ -z "$(simulate -q -m variant --outcomes </dev/null 2>&1 >/dev/null)" ]
}

@test "rejection sampling scores a series at its lag" {
    simulate -q -m "$TOWN" --deterministic --until 2021-01-20 </dev/null >truth.csv
    paste -d, <(column date truth.csv) <(column hospitalized truth.csv) | sed 1idate,hospitalized >now.csv
    paste -d, <(column date truth.csv | sed 's/$/ + 3 days/' | date -f - +%F) <(column hospitalized truth.csv) |
        sed 1idate,hospitalized >late.csv
    variant series.csv output,lag hospitalized,3
    sample-scenarios -q -m variant -n 5 --data late.csv </dev/null | column r2 |
        cmp - <(sample-scenarios -q -m "$TOWN" -n 5 --data now.csv </dev/null | column r2)
}

@test "the manual lists the reserved names as the table has them" {
    describe -q -m "$TOWN" --kind name </dev/null |
        awk -F, 'NR > 1 { print $12 ": | `" $2 "` | " ($3 == "" ? "" : "`" $3 "` ") "| " $11 " |" }' >table
    awk '/^## / { group = tolower(substr($0, 4)) } /^\| `/ { print group ": " $0 }' "$ROOT/docs/reference/names.md" |
        diff -i - table
    [ "$(wc -l <table)" -gt 80 ]
}

@test "the library looks up no parameter that the table lacks" {
    describe -q -m "$TOWN" --kind name </dev/null | column name >listed
    grep -rhoP 'es_model_(parameter|output)\([^,()]+,\s*"\K[^"]+' "$ROOT/lib" "$ROOT/cmd" | sort -u >used
    [ "$(wc -l <used)" -gt 10 ]
    # A model may have a parameter of the name of this column of stages.csv.
    [ "$(grep -vxFf listed used)" = action ]
    # Nor does any other text in it name a parameter or state of the models that init writes. Single
    # words cannot be told from columns, and <parameter> and the like stand for any ending.
    cat "$ROOT"/data/models/{parts,diseases}/*/{parameters,states}.csv 2>/dev/null | cut -d, -f1 | grep _ >names || :
    grep -rhoP '"\K\w+(?=")' "$ROOT/lib" --include='*.[ch]' | sort -u | grep -xFf names >used
    [ "$(wc -l <used)" -gt 20 ]
    run -1 grep -vxf <(sed 's/\(.\)<.*/\1.*/' listed) used
}

@test "a misspelt reserved name gets a warning, as does one of init's that the model does not read" {
    variant parameters.csv name,value immune_share,0.5
    describe -m variant </dev/null 2>&1 >/dev/null | grep "nothing uses the parameter 'immune_share'"
    variant parameters.csv name,value scatter_admission,0.1 knots_bta,7 lead_day,3 knots_beta,7 delay_icu,2
    describe -m variant </dev/null 2>&1 >/dev/null | grep 'nothing uses' >said
    grep "'scatter_admission'; did you mean scatter_admissions" said
    grep "'lead_day'; did you mean lead_days" said
    [ "$(wc -l <said)" -eq 3 ]
}

@test "the particle filter keeps the shares of strata, from daily and from weekly counts" {
    mkdir three
    printf '%s\n' key,value base,influenza >three/model.csv
    printf '%s\n' dimension,level virus,a virus,b virus,c >three/strata.csv
    printf '%s\n' name,value total_population,30000000 'population,residents + 0 * virus' >three/parameters.csv
    printf '%s\n' name,by admissions,virus >three/outputs.csv
    printf '%s\n' name,rate \
        'infection,"if(tracked, tracked_hazard, carried * beta * by(I, virus) / by(population, virus))"' >three/flows.csv
    local step stratum all
    for step in 1 7; do
        seq 0 "$step" 70 | sed 's/.*/2024-11-02 + & days/' | date -f - +%F |
            sed -e "s/$/,$((47 * step)),$((6 * step)),$((8 * step))/" -e '1idate,admissions[a],admissions[b],admissions[c]' >counts.csv
        sample-scenarios -q -m three --method filter --particles 200 -n 100 --data counts.csv </dev/null |
            simulate -q --outputs 'admissions[]' --until 2025-01-18 >day.csv
        all=$(column admissions day.csv | awk '{ sum += $1 } END { print sum }')
        for stratum in a=47 b=6 c=8; do
            near "$(column "admissions[${stratum%=*}]" day.csv | 
                awk -v all="$all" -v want="${stratum#*=}" '{ sum += $1 } END { print sum / all / (want / 61) }')" 1 0.15
        done
    done
}

@test "weekly counts lead to thresholds per week, through the whole pipe" {
    simulate -q -m "$TOWN" --deterministic --set history_end=2021-02-03 --until 2021-02-03 </dev/null >truth.csv
    sed 2,7d truth.csv >whole-weeks.csv
    paste -d, <(column date whole-weeks.csv) <(column admissions whole-weeks.csv) |
        awk -F, 'BEGIN { print "date,admissions" } { sum += $2 } NR % 7 == 0 { print $1 "," sum; sum = 0 }' >weekly.csv
    fit -q -m "$TOWN" --free beta=0.1:1 --set sees_reports=1 --set indicator_days=7 weekly.csv >fit.csv
    [ "$(column period_admissions fit.csv)" = 7 ]
    sample-scenarios -q -n 10 fit.csv >scenarios.csv
    optimize -q --risk 0.5 --grid 0:200:50 scenarios.csv >policy.csv
    near "$(trigger -q --policy policy.csv --last weekly.csv | column indicator)" "$(column admissions weekly.csv | tail -n 1)" 1e-6
    [ -z "$(simulate -q --policy policy.csv --outcomes scenarios.csv 2>&1 >/dev/null)" ]
}
