load common

NAMES=("Valle d'Aosta" "Forlì/Cesena" north)

# Three regions, sorted by date. The last is smaller, starts later and counts no ICU.
setup_file() {
    cd "$BATS_FILE_TMPDIR" || return
    awk -F, -v OFS=, -v a="${NAMES[0]}" -v b="${NAMES[1]}" '
        $1 == "date" { for (i = 1; i <= NF; i++) c[$i] = i; print "date,region,admissions,icu" }
        $1 >= "2020-06-01" && $1 <= "2020-08-09" {
            print $1, a, $c["admissions"], $c["icu"]
            print $1, b, 2 * $c["admissions"], 2 * $c["icu"]
            if ($1 >= "2020-06-15") print $1, "north", int($c["admissions"] / 2), "" }
    ' "$ROOT/data/examples/synthetic-hospital.csv" >counts.csv
    printf '%s\n' region,location,population,icu_capacity north,03,1000000,200 \
        "${NAMES[0]},01,2000000,400" "${NAMES[1]},02,4000000,900" >places.csv
    fit -q -m covid-region --regions places.csv counts.csv >fits.csv 2>fits.err
    sample-scenarios -q -n 6 --min-r2 none fits.csv >scenarios.csv
}

setup() {
    set -o pipefail
    cd "$BATS_TEST_TMPDIR" || return
    cp "$BATS_FILE_TMPDIR"/*.* .
}

SEARCH=(--grid 0:300:100 --until 2020-09-15 --risk 0.5)
FILTER=(-m covid-region --particles 100 -n 20)

# only REGION FILE: the header, and that region's rows.
only() {
    awk -v cell=",$1," 'NR == 1 || index("," $0 ",", cell)' "$2"
}

# cells: each cell that holds something, with its row and the name of its column.
cells() {
    sed -E ':a; s/^(([^"]*"[^",]*")*[^"]*"[^",]*),/\1;/; ta' |
        awk -F, 'NR == 1 { split($0, name); next }
                 { for (i = 1; i <= NF; i++) if ($i != "") print NR, name[i], $i }' | sort
}

@test "a region is fitted as it is alone, with the parameters of its row" {
    only north counts.csv | cut -d, -f1,3,4 |
        fit -q -m covid-region --set total_population=1000000 --set icu_capacity=200 | cells >alone
    only north fits.csv | cells >together
    grep -qx '2 location 03' together
    grep -v -e '^2 location ' -e '^2 region ' together | cmp - alone
    only "${NAMES[0]}" fits.csv | cells | grep -q ' r2_icu '
    run ! grep -q ' r2_icu ' together
}

@test "the samplers, optimize and simulate give each region the bytes that it gives alone" {
    sample-scenarios -q "${FILTER[@]}" --method filter --data counts.csv --regions places.csv \
        </dev/null >filtered.csv
    optimize -q "${SEARCH[@]}" scenarios.csv >policies.csv
    simulate -q --until 2020-08-20 --policy policies.csv scenarios.csv >daily.csv
    for name in "${NAMES[@]}"; do
        only "$name" counts.csv >own.csv
        sample-scenarios -q "${FILTER[@]}" --method filter --data own.csv --regions places.csv \
            </dev/null | cells | cmp - <(only "$name" filtered.csv | cells)
        only "$name" fits.csv | sample-scenarios -q -n 6 --min-r2 none |
            cmp - <(only "$name" scenarios.csv)
        only "$name" scenarios.csv | optimize -q "${SEARCH[@]}" | tee policy.csv |
            cmp - <(only "$name" policies.csv)
        only "$name" scenarios.csv | simulate -q --until 2020-08-20 --policy policy.csv |
            cmp - <(only "$name" daily.csv)
    done
    [ "$(summarize -q daily.csv | column location | xargs)" = "01 02 03" ]
}

@test "threads change neither the rows nor the messages" {
    for threads in 1 2 7; do
        backtest "${FILTER[@]}" --weeks 2 --regions places.csv -j $threads counts.csv \
            >"$threads.csv" 2>"$threads.err"
        cmp 1.csv "$threads.csv"
        cmp 1.err "$threads.err"
    done
    [ "$(grep 'times the flat' 1.err | cut -d: -f2 | tr -d '\n')" = "$(printf ' %s' "${NAMES[@]}")" ]
}

@test "backtest's rows for all regions pool the forecasts of each" {
    backtest -q "${FILTER[@]}" --weeks 2 --regions places.csv counts.csv >scores.csv
    backtest -q "${FILTER[@]}" --weeks 2 --regions places.csv --forecasts counts.csv >each.csv
    tail -n 1 scores.csv | cat <(head -n 1 scores.csv) - >total.csv
    [ "$(column region total.csv),$(column horizon total.csv),$(column location total.csv)" = all,all, ]
    read -r count mean ratio < <(paste <(column wis each.csv) <(column baseline_wis each.csv) |
        awk 'NF == 2 { n++; own += $1; flat += $2 } END { printf "%d %.9f %.9f\n", n, own / n, own / flat }')
    [ "$(column forecasts total.csv)" = "$count" ]
    near "$(column wis total.csv)" "$mean" 1e-6
    near "$(column relative_wis total.csv)" "$ratio" 1e-6
}

@test "a region that fails is named, the rest are written, and the status says so" {
    sed '0,/north,/s/north,[0-9]*/north,-4/' counts.csv >bad.csv
    run -1 --separate-stderr trigger --thresholds 10,20,120 --last -o stages.csv bad.csv
    # shellcheck disable=SC2154
    [[ $stderr == *"north is left out: bad.csv, line 32, column admissions: -4 is"* ]]
    [[ $stderr == *"1 of 3 regions failed, and the rest are written: north" ]]
    [ "$(wc -l <stages.csv)" -eq 3 ]

    sed 's/,400$/,1/' places.csv >tight.csv
    run -3 --separate-stderr optimize -q "${SEARCH[@]}" --regions tight.csv scenarios.csv
    [[ $stderr == *"Valle d'Aosta is left out: no feasible policy"* ]]
    [ "$(column location <<<"$output" | xargs)" = "02 03" ]

    refuses 3 "every region: no feasible" optimize "${SEARCH[@]}" --set icu_capacity=0.001 \
        --set constraint=both --set bed_capacity=1 -o none.csv scenarios.csv
    [ ! -e none.csv ]
    refuses 2 "--set nonsense" trigger --thresholds 10,20,120 --set nonsense=1 counts.csv
}

# merges N COMMAND...: N shards give the rows, the warnings and the status of the whole.
merges() {
    local count=$1 whole=0 merged=0 i
    shift
    rm -f ./*.shard
    "$@" -q >whole.csv 2>whole.err || whole=$?
    for i in $(seq "$count"); do "$@" -q --shard "$i/$count" -o "$i.shard"; done
    merge -q ./*.shard >merged.csv 2>merged.err || merged=$?
    [ "$(wc -l <whole.csv)" -gt 1 ]
    cmp whole.csv merged.csv
    diff <(cut -d: -f2- whole.err) <(cut -d: -f2- merged.err)
    [ "$whole" -eq "$merged" ]
}

@test "shards take whole regions, and merge to the bytes of the whole" {
    merges 2 fit -m covid-region --regions places.csv counts.csv
    [ "$(grep -c '^#region ' 1.shard),$(grep -c '^#region ' 2.shard)" = 2,1 ]
    merges 5 backtest "${FILTER[@]}" --weeks 1 --regions places.csv counts.csv
    merges 2 sample-scenarios --particles 100 -n 5 --method filter --data counts.csv fits.csv
    merges 3 simulate --until 2020-08-12 scenarios.csv
    sed 's/,400$/,1/' places.csv >tight.csv
    merges 2 optimize "${SEARCH[@]}" --regions tight.csv scenarios.csv
    grep -q 'left out' merged.err
    optimize -q "${SEARCH[@]}" --regions places.csv --shard 2/2 -o 2.shard scenarios.csv
    refuses 1 "they differ in their regions" merge 1.shard 2.shard
}

@test "trigger gives each region its own policy, and signals for any of them" {
    printf '%s\n' region,threshold_yellow,threshold_orange,threshold_red "${NAMES[0]},1e4,2e4,3e4" \
        "${NAMES[1]},0,0,0" north,0,1e4,2e4 >policies.csv
    trigger -q --last --policy policies.csv counts.csv >by-policy.csv
    [ "$(cut -d, -f3 by-policy.csv | xargs)" = "stage blue red yellow" ]
    trigger -q --last -m covid-region --regions policies.csv counts.csv | cmp - by-policy.csv
    grep -v 2020-08-0.,north counts.csv >late.csv
    run -5 trigger --policy policies.csv --last --max-age 3 --today 2020-08-10 late.csv
    [[ $output == *"north: the data are stale"* ]]
    only north counts.csv | cut -d, -f1,3 | trigger -q --last --policy policies.csv 2>err
    grep -q 'has policies of 3 regions, and the counts name none' err
    grep -v ^north policies.csv >two.csv
    refuses 1 "rest are written: north" trigger --policy two.csv counts.csv
    grep -q 'two.csv has no rows for this region' refused.err
}

@test "a file of regions is taken as people have it" {
    watch() { trigger -m covid-region --thresholds 10,20,120 --last --regions "$@" counts.csv; }
    watch places.csv -q >clean.csv
    sed '1s/region/state/; 1s/icu_capacity/ICU capacity/; s/,/;/g; s/000000;/.000.000;/' places.csv >saved.csv
    watch saved.csv 2>err | cmp - clean.csv
    grep -q 'the column state names the regions' err
    grep -q 'the column population gives total_population' err
    sed '1s/icu_capacity/icu_beds/' places.csv >beds.csv
    watch beds.csv -q 2>&1 >/dev/null | grep -q "'icu_beds' is a label and changes nothing"
    sed 's/,200$/,/' places.csv >gap.csv
    watch gap.csv -q 2>&1 >/dev/null | grep -q "north: gap.csv, line 2, column icu_capacity: no value"
    for value in many 0 -5 ''; do
        sed "s/,1000000,/,$value,/" places.csv >odd.csv
        refuses 1 "rest are written: north" watch odd.csv
        grep -q 'odd.csv, line 2, column population' refused.err
    done
    grep -v north places.csv >short.csv
    refuses 1 "rest are written: north" watch short.csv
    { cat places.csv && echo north,4,5,6; } >twice.csv
    refuses 1 "line 5, column region: north is repeated from line 2" watch twice.csv
}

@test "no region gets another's population or beds in silence" {
    backtest -q "${FILTER[@]}" --weeks 1 counts.csv 2>&1 >/dev/null |
        grep -q 'all 3 regions have the population of covid-region'
    region_over covid-region town total_population,100000 icu_capacity,400 bed_capacity,9000
    optimize -q -m town "${SEARCH[@]}" scenarios.csv >/dev/null 2>err
    grep -q 'all 3 regions have the bed_capacity of town, 9000' err
    run ! grep 'have the icu_capacity' err
    init aged --population 500,2100,3400,1700,900 --icu-capacity 5 >/dev/null
    for model in aged austin; do
        refuses 1 "has a population of its own" fit -m $model --regions places.csv counts.csv
    done
    only north counts.csv | cut -d, -f1,3 >unnamed.csv
    refuses 1 "does not say which it is of" fit -m covid-region --regions places.csv unnamed.csv
    sed '9s/,[^,]*,/,,/' counts.csv >gap.csv
    refuses 1 "gap.csv, line 9, column region: the row names no" fit -m covid-region gap.csv
}

@test "rows wait in a temporary file that leaves no trace, and limits are kept" {
    awk 'BEGIN { print "date,region,admissions"
        for (d = 1; d <= 28; d++) for (r = 0; r < 400; r++) printf "2020-02-%02d,r%d,%d\n", d, r, r }' >big.csv
    mkdir spare
    TMPDIR=spare trigger -q -j 3 --thresholds 10,20,120 --last big.csv | cut -d, -f2 | tail -n +2 |
        cmp - <(seq 0 399)
    rmdir spare
    TMPDIR=spare refuses 1 "set TMPDIR" trigger --thresholds 10,20,120 big.csv
    printf 'date,region,admissions\n2020-01-01,%0201d,1\n' 0 >long.csv
    refuses 1 "limit of 200 bytes" trigger --thresholds 10,20,120 long.csv
    { echo date,region,admissions && seq -f '2020-01-01,r%.0f,1' 100001; } >many.csv
    refuses 1 "limit of 100000 regions" trigger --thresholds 10,20,120 many.csv
}

@test "a label region on rows of parameters is still only a label" {
    printf '%s\n' region,icu_capacity a,100 b,200 a,300 >rows.csv
    simulate -q -m austin --until 2020-03-01 --from 2020-03-01 rows.csv >daily.csv
    [ "$(column region daily.csv | xargs)" = "a b a" ]
    [ "$(column given_icu_capacity daily.csv | xargs)" = "100 200 300" ]
    printf '%s\n' region,threshold_yellow,threshold_orange,threshold_red c,1,2,3 d,4,5,6 >others.csv
    simulate -q -m austin --until 2020-03-01 --outcomes --policy others.csv rows.csv >crossed.csv
    [ "$(column policy_region crossed.csv | sort | xargs)" = "c c c d d d" ]
}

@test "plot gives each region its own panels, data and scale" {
    command -v gnuplot >/dev/null || skip "needs gnuplot"
    trigger -q --thresholds 10,20,120 counts.csv >stages.csv
    simulate -q --until 2020-08-20 --stage yellow scenarios.csv >daily.csv
    backtest -q "${FILTER[@]}" --weeks 2 --regions places.csv counts.csv >scores.csv
    summarize -q daily.csv >summary.csv
    for stream in counts fits stages daily scores summary; do
        plot -q "$stream.csv" -o "$stream.svg"
        for name in "${NAMES[@]}"; do sed "s/&#39;\|&apos;/'/" "$stream.svg" | grep -F ">$name"; done
    done
    only north counts.csv >own.csv
    only north fits.csv | plot -q --data own.csv >alone.svg
    plot -q --where region=north --data counts.csv fits.csv | cmp - alone.svg
    grep -v north counts.csv >two.csv
    refuses 1 "1 of the regions failed" plot --data two.csv daily.csv -o part.svg
    grep -q 'north is left out: two.csv has no rows' refused.err
    grep -q Cesena part.svg
    { echo date,region,admissions,icu && seq -f '2020-01-01,r%.0f,1,2' 51; } >states.csv
    [ "$(plot -q states.csv | grep -c '>r[0-9]*<')" -eq 51 ]
}

@test "summarize holds each region's paths to its own counts" {
    simulate -q --from 2020-07-01 --until 2020-08-12 scenarios.csv >daily.csv
    summarize -q --representative --data-weight 1 --data counts.csv daily.csv >chosen.csv
    for name in "${NAMES[@]}"; do
        only "$name" counts.csv >own.csv
        only "$name" daily.csv | summarize -q --representative --data-weight 1 --data own.csv |
            cmp - <(only "$name" chosen.csv)
    done
}

@test "a brief is of one region" {
    optimize -q "${SEARCH[@]}" --hold-out 3 scenarios.csv >held.csv
    mkdir own
    for file in held counts; do only north $file.csv >own/$file.csv; done
    (cd own && report -q --data counts.csv held.csv >alone.html)
    report -q --region north --data counts.csv held.csv | cmp - own/alone.html
    grep -q '<title>[^<]*north' own/alone.html
    report -q held.csv >first.html 2>err
    grep -q "has 3 regions, and the brief is of Valle d'Aosta alone" err
    run ! grep -q Cesena first.html
    only "${NAMES[1]}" fits.csv >other.csv
    refuses 1 "other.csv has no rows of the region north" report own/held.csv other.csv
}

@test "scenarios that the first release stored keep their label region as a label" {
    awk 'NR == 1 { print "region,bed_capacity," $0; next }
         { print (NR % 2 ? "a,1500," : "b,1600,") $0 }' \
        "$ROOT/tests/compatibility/v1/streams/austin/scenarios.csv" >stored.csv
    sed '1s/^region/place/' stored.csv >renamed.csv
    for file in stored renamed; do
        optimize -q --grid 0:200:100 --risk 1 --until 2020-11-01 $file.csv >$file-policies.csv
        simulate -q --outcomes --until 2020-11-01 --policy $file-policies.csv $file.csv >$file-runs.csv
    done
    for made in policies runs; do
        sed '1s/place/region/g' renamed-$made.csv | cmp - stored-$made.csv
    done
}
