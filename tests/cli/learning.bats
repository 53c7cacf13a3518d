# The one future of the models that init writes: fit, scenarios, forecasts, replays and backtests.
load common

DAILY=$ROOT/data/examples/synthetic-hospital.csv
SEASONS=$ROOT/data/examples/synthetic-seasons.csv

setup_file() {
    cd "$BATS_FILE_TMPDIR" || return
    init town --population 2168316 --icu-capacity 331 >/dev/null
    init flu --disease influenza --population 1000000 --icu-capacity 200 >/dev/null
    fit -q -m town "$DAILY" >town.csv
}

setup() {
    set -o pipefail
    cd "$BATS_TEST_TMPDIR" || return
    cp -r "$BATS_FILE_TMPDIR"/{town,flu,town.csv} .
}

# value NAME [FILE]: a column of a table that may have quoted cells.
value() {
    mlr --icsv --onidx cut -f "$1" "${2:-/dev/stdin}"
}

median() {
    sort -g | awk '{ v[NR] = $1 } END { print v[int((NR + 1) / 2)] }'
}

# A world with no drift, whose stages follow a fixed cycle and have effects unlike the prior's.
staged() {
    local day=0 stage
    echo date,stage >record.csv
    for stage in blue yellow red blue orange red yellow red blue red; do
        echo "$(date -ud "2020-10-01 + $day days" +%F),$stage" >>record.csv
        day=$((day + 21))
    done
    simulate -q -m town -n "$1" --stages record.csv --until 2021-04-28 --set usual_r=1.5 \
        --set filter_drift=0.001 --set usual_feedback=0 --set effect_yellow=0.9 \
        --set effect_orange=0.6 --set effect_red=0.4 </dev/null |
        mlr --csv cut -o -f scenario,date,admissions,hospitalized,icu,stage 'then' rename scenario,region
}

@test "scenarios start from the last census and window, in whole people who are all there" {
    sample-scenarios -q -n 20 town.csv | value state | tr '|' '\n' >parts.txt
    [ "$(awk -F'[= ]' '/^ICU=/ { s = 0; for (i = 2; i <= NF; i++) s += $i; print s }' parts.txt | sort -u)" = 35 ]
    [ "$(grep -c '^recent.admissions=.* 16 17 22$' parts.txt)" = 20 ]
    awk -F'[= ]' '/^(S|E|PA|PY|IA|IY|IH|ICU|R|D)=/ { for (i = 2; i <= NF; i++) { s += $i; bad += $i != int($i) || $i < 0 } }
        END { exit bad || s != 20 * 2168316 }' parts.txt
    [ "$(grep '^drift=' parts.txt | sort -u | wc -l)" = 20 ]
}

@test "a known reproduction number is recovered, from a census alone too" {
    region_over covid-region known total_population,50000000
    init big --population 50000000 --icu-capacity 1 >/dev/null
    # holds R FIT: the interval has it, and tells a growing epidemic from a falling one.
    holds() { value fit.r_lo,fit.r_hi "$2" | awk -v r="$1" '{ print; exit !($1 < r && r < $2 && (r > 1 ? $1 > 1 : $2 < 1.2)) }'; }
    for r in 0.75 1.7; do
        simulate -q -m known --stage red --set reproduction_red=$r --until 2020-11-10 </dev/null 2>err |
            cut -d, -f3,6,8,9 >counts.csv
        fit -q -m big counts.csv >both.csv
        holds $r both.csv
        cut -d, -f1,4 counts.csv | fit -q -m big >census.csv
        holds $r census.csv
    done
    [ "$(value indicator census.csv)" = hospitalized ]
}

@test "the stages' effects are learnt, and regions that are fitted together know them better" {
    staged 8 >counts.csv
    fit -q -m town counts.csv >all.csv 2>/dev/null
    awk -F, 'NR == 1 || $1 == 1' counts.csv | fit -q -m town >one.csv
    near "$(value fit.effect_red town.csv)" 0.52 0.03
    near "$(value fit.effect_red all.csv | median)" 0.4 0.04
    near "$(value fit.effect_yellow all.csv | median)" 0.9 0.05
    width() { value fit.effect_red_lo,fit.effect_red_hi "$1" | awk 'NR == 1 { print log($2 / $1) }'; }
    awk -v all="$(width all.csv)" -v one="$(width one.csv)" -v none="$(width town.csv)" \
        'BEGIN { exit !(all < one && one < none / 2) }'
    value caveats town.csv | grep -q 'effects are assumed'
    run ! grep -q 'effects are assumed' all.csv

    # With no stages there is nothing to share.
    cut -d, -f1-5 counts.csv >plain.csv
    [ "$(fit -q -m town plain.csv 2>/dev/null | sed -n 2p)" = "$(awk -F, 'NR == 1 || $1 == 1' plain.csv | fit -q -m town | sed -n 2p)" ]
}

@test "effects are relative to the stage in force, and a given reproduction number fixes its stage" {
    r() { reproduction -q --days 1 "${@:2}" town.csv 2>/dev/null | mlr --csv filter "\$stage == \"$1\"" | value r_effective; }
    today=$(r blue)
    near "$today" "$(value fit.r town.csv)" 0.04
    near "$(r orange --set start_stage=orange)" "$today" 0.001
    near "$(r red)" "$(awk "BEGIN { print $today * 0.52 }")" 0.002
    near "$(r red --set stage_strength=0.5)" "$(awk "BEGIN { print $today * sqrt(0.52) }")" 0.002
    near "$(r orange --set reproduction_orange=0.9)" 0.9 0.03
    printf '%s\n' stage,cost,reproduction blue,1,1.75 yellow,10,1.4 orange,100,1.15 red,10000,0.75 >town/stages.csv
    near "$(r red)" 0.75 0.03
    fit -q -m town "$DAILY" 2>/dev/null | sample-scenarios -q -n 2 >/dev/null
}

@test "the filter gives the scenarios of fit, in the same bytes on any threads and instruction set" {
    sample-scenarios -q -n 5 town.csv | value state >usual.txt
    grep -q ^date= usual.txt
    sample-scenarios -q -m town -n 5 --method filter --data "$DAILY" -j 1 --isa scalar </dev/null | value state | cmp - usual.txt
    fit -q -m town -j 1 --isa scalar "$DAILY" | cmp - town.csv
}

@test "a forecast is the first weeks of the scenarios, and a backtest repeats it" {
    fit -q -m flu --until 2024-02-10 "$SEASONS" 2>/dev/null | sample-scenarios -q -n 200 >scenarios.csv
    forecast -q -m flu -n 200 --until 2024-02-10 --series admissions "$SEASONS" >forecast.csv
    own=$(simulate -q --stage blue --from 2024-03-03 --until 2024-03-09 scenarios.csv |
        mlr --csv stats1 -a sum -f admissions -g scenario | value admissions_sum | median)
    near "$(value median forecast.csv | tail -1)" "$own" $((own / 20))
    backtest -q -m flu -n 200 --forecasts --from 2024-01-06 --last-origin 2024-02-10 "$SEASONS" |
        value date,median,p5,p95 | tail -4 | cmp - <(value date,median,p5,p95 forecast.csv)
}

@test "a backtest with releases uses the data of the day, and scores on the newest" {
    awk -F, -v OFS=, 'NR == 1 { print $0, "as_of"; next }
        $1 == "2024-02-10" { print $1, int($2 * 0.7), $1; print $0, "2024-02-21"; next }
        { print $0, $1 }' "$SEASONS" >releases.csv
    awk -F, 'NR == 1 || $3 <= "2024-02-10"' releases.csv | cut -d, -f1,2 >then.csv
    backtest -q -m flu -n 50 --weeks 1 --forecasts --from 2024-02-03 --last-origin 2024-02-24 releases.csv >made.csv
    [ "$(value median made.csv | sed -n 2p)" = "$(forecast -q -m flu -n 50 --weeks 1 --series admissions then.csv | value median)" ]
    [ "$(value median made.csv | sed -n 4p)" = "$(forecast -q -m flu -n 50 --weeks 1 --series admissions --until 2024-02-24 "$SEASONS" | value median)" ]
    [ "$(value observed made.csv | head -1)" = "$(grep ^2024-02-10 "$SEASONS" | cut -d, -f2)" ]
}

@test "a replay under the recorded stages gives back the counts, and under others does not" {
    staged 1 | cut -d, -f2- >counts.csv
    fit -q -m town counts.csv | sample-scenarios -q -n 15 --rewind 2020-12-20 >past.csv
    real=$(awk -F, 'NR > 1 && $1 > "2020-12-20" { s += $2 } END { print s }' counts.csv)
    replay() { simulate -q --outcomes "$@" past.csv | value admissions | median; }
    near "$(replay --stages counts.csv)" "$real" $((real / 15))
    [ "$(replay --stage red)" -lt $((real * 2 / 3)) ]
    [ "$(replay --stage blue)" -gt $((real * 2)) ]
    refuses 1 'a replay ends with the data' simulate --until 2021-06-01 past.csv
}

@test "three viruses keep their shares of the patients" {
    init all --disease respiratory --population 8000000 --icu-capacity 300 >/dev/null
    echo 'date,admissions[covid],admissions[influenza],admissions[rsv]' >counts.csv
    for week in {0..11}; do echo "$(date -ud "2024-07-06 + $week weeks" +%F),329,42,56"; done >>counts.csv
    fit -q -m all --set newest_share=1 counts.csv 2>/dev/null |
        simulate -q --deterministic --outputs 'admissions[]' --from 2024-09-22 --until 2024-09-22 >day.csv
    near "$(value 'admissions[covid]' day.csv)" 47 5
    near "$(value 'admissions[influenza]' day.csv)" 6 1.5
    near "$(value 'admissions[rsv]' day.csv)" 8 2.5
    [ "$(forecast -q -m all --weeks 1 -n 20 counts.csv | value basis | sort | uniq -c | xargs)" = '8 assumed 4 fitted' ]
}

@test "southern seasons are recognised, and projected in their own winter" {
    mlr --csv put "\$date = strftime(strptime(\$date, \"%Y-%m-%d\") + 182 * 86400, \"%Y-%m-%d\")" "$SEASONS" >south.csv
    forecast -m flu -n 50 --weeks 40 --series admissions --until 2025-02-01 south.csv 2>err >ahead.csv
    grep -q 'suit peak_date=2020-07-15 better' err
    value median,date ahead.csv | sort -k2,2g | tail -1 | grep -q '2025-0[789]'
    fit -q -m flu --set peak_date=2020-07-15 "$SEASONS" 2>/dev/null | value caveats | grep -q 'far better than the value that was given'
    init new --disease rsv --hemisphere south --population 5000000 --icu-capacity 9 >/dev/null
    simulate -q -m new --deterministic --set start_date=2024-12-01 </dev/null | value date,admissions |
        sort -k2,2g | tail -1 | grep -q '2025-0[678]'
}

@test "a signal that leads moves the forecast before admissions do" {
    printf '%s\n' output,name,role,lag admissions,visits,signal,-7 >flu/series.csv
    ahead() {
        awk -F, -v OFS=, -v last="$1" 'NR == 1 { print "date,admissions,visits" }
            NR > 2 && date <= "2024-01-27" { print date, count, $2 / 1000 * (date == "2024-01-27" ? last : 1) }
            { date = $1; count = $2 }' "$SEASONS" | forecast -q -m flu -n 100 --weeks 1 --series admissions | value median
    }
    came=$(grep ^2024-02-03 "$SEASONS" | cut -d, -f2)
    near "$(ahead 1)" "$came" $((came / 7))
    awk -v usual="$(ahead 1)" -v high="$(ahead 1.4)" 'BEGIN { exit !(high > 1.1 * usual) }'
}

@test "a signal with gaps spoils neither the fitted history nor what the policy remembers" {
    printf '%s\n' output,name,role admissions,waste,signal >town/series.csv
    # The first weekly value reaches back to a week that has no counts.
    awk -F, -v OFS=, '/^#/ { next } /^date/ { print $0, "waste"; next } { print $0, ++day % 7 == 6 ? 1000 * $2 : "" }' "$DAILY" >weekly.csv
    near "$(fit -q -m town weekly.csv | value r2_icu)" 1 0.05
    awk -F, -v OFS=, '/^#/ { next } /^date/ { print $0, "waste"; next } { print $0, ++day % 3 == 0 ? 1000 * $2 : "" }' "$DAILY" >sparse.csv
    level=$(tail -7 "$DAILY" | awk -F, '{ sum += $2 } END { print 1000 * sum / 7 }')
    # At three quarters of the week's level, the first morning must tighten.
    fit -q -m town sparse.csv | sample-scenarios -q -n 1 |
        simulate -q --set indicator=waste --thresholds "$((${level%.*} * 3 / 4)),never,never" --from 2020-10-08 --until 2020-10-08 >first.csv
    [ "$(value stage first.csv)" = yellow ]
}

@test "one wild week counts for little, and a lasting change is followed; both are told" {
    scaled() { awk -F, -v OFS=, -v from="$1" -v to="$2" 'NR > 1 && $1 >= from && $1 <= to { $2 *= 8; $3 *= 8; $4 *= 8 } 1' "$DAILY"; }
    next() { forecast -m town -n 50 --weeks 2 --series admissions 2>err | value median | tail -1; }
    usual=$(next <"$DAILY")
    near "$(scaled 2020-09-17 2020-09-23 | next)" "$usual" "$((${usual%.*} / 3))"
    near "$(scaled 2020-09-17 2020-12-31 | next)" "$((${usual%.*} * 8))" "$((${usual%.*} * 3))"
    grep -q 'broke with their past' err
    scaled 2020-10-01 2020-12-31 | fit -q -m town 2>/dev/null | value caveats | grep -q 'far above'
}

@test "fit warns of counts that do not suit the model" {
    sed 's/^2020/2024/' "$DAILY" | fit -m town 2>err >/dev/null
    grep -q 'warning: .*covid-endemic' err
    fit -m town --set total_population=200000 "$DAILY" 2>err >/dev/null
    grep -q 'were infected within a year' err
    fit -m town "$DAILY" 2>err >/dev/null
    run ! grep warning err
    fit -q -m town --set knots_infection_rate=14 --set effect_orange=0.9 "$DAILY" 2>err >/dev/null
    grep -q 'knots_infection_rate=14 changes nothing' err
    grep -q 'transmits more' err
    forecast -q -m town -n 9 --until 2020-12-01 "$DAILY" 2>&1 >/dev/null | grep -q 'long before --until'
}

@test "a fit that has lost its state is refused, and an earlier end of history is found again" {
    mlr --csv cut -x -f fit.covariance town.csv >cut.csv
    refuses 1 'fit again' sample-scenarios cut.csv
    sed 's/|drift\.0=/|drift.9=/' town.csv >damaged.csv
    refuses 1 'column fit.covariance: this is damaged' sample-scenarios damaged.csv
    sed -E 's/,E\.0=[^|]*/,E.0=1e300/' town.csv >huge.csv
    refuses 1 'column fit.covariance: this is damaged' sample-scenarios huge.csv
    sed -E 's/\|drift\.0=[^,]*//' town.csv >short.csv
    refuses 1 'column fit.covariance: this is cut off' sample-scenarios short.csv
    census=$(sample-scenarios -q -n 9 --until 2020-07-15 town.csv | simulate -q --until 2020-07-16 | value hospitalized | median)
    near "$census" "$(grep ^2020-07-15 "$DAILY" | cut -d, -f3)" $((census / 10))
}

@test "a stage's values are checked, and one stage's effect leaves the others alone" {
    refuses 1 'effect[2] is 68' simulate --deterministic --set effect_orange=68 town.csv
    refuses 1 'effect[2] is -0.32' simulate --deterministic --set effect_orange=-0.32 town.csv
    refuses 1 'change its effect' simulate --deterministic --set reproduction_orange=-0.8 town.csv
    red() { reproduction -q --days 1 "$@" town.csv 2>/dev/null | value r_effective | tail -1; }
    near "$(red --set effect_orange=0.9)" "$(red)" 1e-6
    simulate -q -n 2 --outcomes town.csv 2>&1 >/dev/null | grep -q 'put sample-scenarios in between'
}

@test "a stage may be a multiple of a learnt one, and a replay refuses stages that it cannot follow" {
    init viruses --disease respiratory --population 1000000 --icu-capacity 200 >/dev/null
    ratio() {
        reproduction -q "$@" 2>/dev/null | mlr --csv cut -o -f stage,r_effective |
            awk -F, '{ r[$1] = $2 } END { print r["orange"] / r["yellow"] }'
    }
    for model in town flu viruses; do
        near "$(ratio -m $model --days 1 --set 'reproduction_orange=0.8*reproduction_yellow' </dev/null)" 0.8 1e-4
    done
    near "$(ratio --days 1 --set reproduction_orange=reproduction_yellow town.csv)" 1 1e-6
    near "$(ratio --days 1 --set reproduction_yellow=1.4 --set 'reproduction_orange=0.8*reproduction_yellow' town.csv)" 0.8 1e-4

    fit -q -m flu --set 'reproduction_orange=0.8*reproduction_yellow' "$SEASONS" 2>err >flu.csv
    near "$(ratio --days 1 flu.csv)" 0.8 1e-4

    # Over a whole future, with its drift, an equal stage is the same stage.
    for model in town flu; do
        admitted() { simulate -q -m $model -n 1 --outcomes --set stage_lag_days=0 "$@" </dev/null | value admissions; }
        yellow=$(admitted --stage yellow)
        near "$(admitted --stage orange --set reproduction_orange=reproduction_yellow)" "$yellow" $((yellow / 100))
    done

    sample-scenarios -q -n 2 --rewind 2020-05-31 town.csv >past.csv
    refuses 1 "a replay knows only the stages' effects" simulate --stage red --set reproduction_red=0.2 past.csv
}

@test "an earlier end of history keeps a series' lag, and the fit's own parameters" {
    printf '%s\n' output,lag admissions,10 >town/series.csv
    echo scale_factor,1, >>town/parameters.csv
    grep -v '^#' "$DAILY" | awk -F, -v OFS=, 'NR > 1 { was[NR] = $2; $2 = was[NR - 10] + 0 } 1' >late.csv
    fit -q -m town --set scale_factor=2 late.csv | sample-scenarios -q -n 50 --until 2020-06-25 >earlier.csv
    [ "$(value scale_factor earlier.csv | sort -u)" = 2 ]
    near "$(simulate -q --until 2020-06-26 earlier.csv | value admissions | median)" "$(grep ^2020-06-26 "$DAILY" | cut -d, -f2)" 7
    refuses 2 "before the fit's first count" sample-scenarios --until 2020-02-01 town.csv
}

@test "a forecast says what it cannot do: a policy, or the first week of a stratum that is no series" {
    forecast -q -m town -n 9 --set threshold_red=5 --set stage=red "$DAILY" 2>err >/dev/null
    [ "$(grep -o -- '--set .* has no effect' err)" = '--set threshold_red has no effect' ]
    forecast -q -m town -n 9 --series 'deaths[65+:high]' "$DAILY" 2>&1 >/dev/null | grep 'has no first week'
}

@test "a report counts for less with noise or a low weight, and for nothing before its delay is over" {
    awk -F, -v OFS=, '$1 >= "2020-09-24" && $1 <= "2020-09-26" { $2 *= 2 } 1' "$DAILY" >high.csv
    ahead() { backtest -q -m town -n 50 --weeks 1 --forecasts --from 2020-09-26 --last-origin 2020-09-26 "$@" | value median; }
    pull() { awk -v a="$(ahead "$@" high.csv)" -v b="$(ahead "$@" "$DAILY")" 'BEGIN { print int(a - b) }'; }
    usual=$(pull)
    [ "$usual" -gt 10 ]
    # The noise is only a prior, which these quiet counts have mostly overruled.
    [ "$(pull --set scatter_admissions=0.6)" -lt "$usual" ]
    [ "$(pull --set weight_admissions=0.2)" -lt $((usual / 2)) ]
    [ "$(pull --set delay_admissions=3)" -eq 0 ]
}
