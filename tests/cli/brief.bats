# What a director reads in the brief of a seasonal region. report.bats has the streams and the risk.
load common

setup_file() {
    cd "$BATS_FILE_TMPDIR" || return
    init -q flu --disease influenza --title "Val d'Été" --population 2000000 --icu-capacity 60 >/dev/null
    echo end_date,history_end+84, >>flu/parameters.csv
    sed -i 's/Stay at home when ill\./<b>Rest<\/b> \& l'\''été./' flu/stages.csv
    # The last two weeks are made round, and the rest of the series is left out.
    awk -F, 'NR == 1 || $1 < "2024-12-08"' "$ROOT/data/examples/synthetic-seasons.csv" >counts.csv
    printf '2024-12-14,50\n2024-12-21,70\n' >>counts.csv
    fit -q -m flu counts.csv >fit.csv 2>/dev/null
    sample-scenarios -q -n 32 fit.csv >scenarios.csv
    printf 'threshold_yellow,threshold_orange,threshold_red\n5,20,40\n' >policy.csv
    page scenarios.csv policy.csv fit.csv --data counts.csv --today 2024-12-23
    mv page.txt whole.txt
    mv page.html whole.html
}

setup() {
    set -o pipefail
    cd "$BATS_TEST_TMPDIR" || return
    cp -r "$BATS_FILE_TMPDIR"/* .
}

# page ARGUMENT...: writes page.html without pictures, and its words to page.txt.
page() {
    PATH=/nowhere "$(command -v report)" -q "$@" -o page.html 2>warned.txt
    sed 's/<\/t[dh]>/|/g; s/<small>/ [/g; s/<\/small>/]/g; s/<[^>]*>//g; s/&#39;/'\''/g; s/&nbsp;\|\xc2\xa0/ /g' \
        page.html >page.txt
}

# risk_of ARGUMENT...: the risk that simulate and summarize give, as the page writes it.
risk_of() {
    simulate -q scenarios.csv "$@" | summarize | column p_over_capacity |
        awk '{ printf "%g%%", int(1000 * $1 + 0.5) / 10 }'
}

@test "a weekly reader is told the stage, the count and the thresholds by the week" {
    for words in "Val d'Été: influenza" 'weekly counts to 21 December 2024' 'The stage is yellow.' \
        '70 admissions (3.5 per 100,000) in the week to 21 December 2024' 'Up 40% from 50' \
        'Go to orange at 140 a week (7 per 100,000): 70 more than now' 'Leave yellow below 35 a week' \
        "Go to red when the week's count of admissions reaches 280" 'Check once a week' \
        '35/140/280 (above)' 'Four weeks to 18 January 2025' 'with room for 60'; do
        grep -F "$words" whole.txt
    done
    run -1 grep -E '7-day mean|each morning|are stale|leaves out drift' whole.txt
    grep -F '&lt;b&gt;Rest&lt;/b&gt; &amp; l&#39;été.' whole.html
}

@test "thresholds that are given by the week are not scaled again" {
    printf 'threshold_yellow,threshold_orange,threshold_red,indicator_days\n35,140,280,7\n' >weekly.csv
    page scenarios.csv weekly.csv --data counts.csv --today 2024-12-23
    diff <(grep -E '^(Go to|Start|Moving|The risk of)' page.txt) <(grep -E '^(Go to|Start|Moving|The risk of)' whole.txt)
}

@test "old counts are called stale, and a page dated earlier does not see later ones" {
    page scenarios.csv policy.csv --data counts.csv --today 2025-01-04
    run -1 grep 'are stale' page.txt
    page scenarios.csv policy.csv --data counts.csv --today 2025-01-05
    grep -F 'The data are stale. The newest count was 15 days old on 5 January 2025' page.txt
    echo 2024-12-28,150 >>counts.csv
    page scenarios.csv policy.csv fit.csv --data counts.csv --today 2024-12-23
    diff <(grep -v '^counts.csv' page.txt) <(grep -v '^counts.csv' whole.txt)
    page scenarios.csv policy.csv --data counts.csv --today 2024-12-30
    grep -F 'The outlook is older than the counts' page.txt
}

@test "a stage that is given is shown, with a warning if other thresholds called it" {
    trigger -q -m flu --policy policy.csv --last counts.csv >stage.csv
    page scenarios.csv policy.csv stage.csv --data counts.csv --today 2024-12-23
    grep -F '70 more than now' page.txt
    trigger -q -m flu --thresholds 1,2,3 --last counts.csv >stage.csv
    page scenarios.csv policy.csv stage.csv --data counts.csv --today 2024-12-23
    grep -F 'The stage is red.' page.txt
    grep -F 'It was called under other thresholds' page.txt
}

@test "steps and what-ifs have the risks that simulate gives" {
    grep -F "Start orange higher [yellow 35, orange 168, red 280]|$(risk_of --thresholds 5,24,40) " whole.txt
    grep -F "Start yellow lower [yellow 28, orange 140, red 280]|$(risk_of --thresholds 4,20,40) " whole.txt
    faster=$(risk_of --policy policy.csv --set transmission_factor=1.3)
    [ "$faster" != "$(risk_of --policy policy.csv)" ]
    grep -F "30% faster [from the first day]|$faster " whole.txt
    grep -F "worked out from one]|$(risk_of --policy policy.csv --set icu_capacity=48) " whole.txt
    epidemic=$(seasons -q -m flu counts.csv | column threshold_yellow | awk '{ printf "%.3g", $1 }')
    grep -F "Moving Epidemic Method [yellow $epidemic," whole.txt
}

@test "the standard what-ifs are a file that takes more rows, and that optimize reads" {
    report --list-what-ifs | sed '1s/.*/\U&/' >cases.csv
    echo 'Ten beds,,,10,,,' >>cases.csv
    page scenarios.csv policy.csv --what-if cases.csv
    grep -F "Ten beds []|$(risk_of --policy policy.csv --set icu_capacity=10) " page.txt
    run -1 grep 'not tested|' page.txt
    [ "$(grep -c '^20% fewer beds' page.txt)" = 1 ]
    optimize -q --what-if cases.csv --risk 1 --grid 0:40:40 scenarios.csv | grep -c never
    printf 'what_if,icu_capacty\nSlip,10\n' >slip.csv
    refuses 1 'did you mean icu_capacity' report scenarios.csv --what-if slip.csv -o none.html
}

@test "a capacity that changes is told as a range, and drawn" {
    printf 'name,value,from\nicu_capacity,60,\nicu_capacity,90,2025-01-01\ntotal_population,2000000,\n' >flu/parameters.csv
    sample-scenarios -q -n 4 --set end_date=2025-02-01 fit.csv >grown.csv
    report -q grown.csv -o page.html
    grep -F 'with room for <strong>60 to 90<' page.html
    grep -m1 -oP 'base64,\K[^"]+' page.html | base64 -d | grep -F '>capacity<'
}

@test "a released model says that it leaves out drift, and which what-ifs it cannot express" {
    sample-scenarios -q -m austin -n 4 --min-r2 0 --set end_date=2020-11-15 </dev/null >austin.csv
    page austin.csv
    grep -F 'this risk leaves out drift' page.txt
    grep -F 'half as well [this model cannot express it, as it has no stage_strength]|not tested' page.txt
}

@test "the track record is the backtest of the last year, and a replay that gives back the counts" {
    coverage=$(backtest -q -m flu -n 100 --from 2023-12-23 counts.csv | column coverage_90 |
        awk 'END { printf "%.0f%%", 100 * $1 }')
    grep -E "^all\|[0-9]+\|$coverage\|" whole.txt
    first=$(date -u +%F -d "$(grep -oP '^From \K.*?(?= to 21 December 2024, on)' whole.txt)")
    seen=$(awk -F, -v first="$first" 'NR > 1 && $1 >= first { sum += $2 } END { print sum }' counts.csv)
    IFS='|' read -r _ was with _ < <(grep -m1 '^Admissions|' whole.txt | tr -d ,)
    near "$was" "$seen" "$((seen / 10))"
    [ "$with" -lt "$was" ]
}

@test "it says in plain words when no measure is needed, and when no stage is enough" {
    sample-scenarios -q -n 16 --set icu_capacity=5000 fit.csv >roomy.csv
    page roomy.csv --data counts.csv --today 2024-12-23
    grep -F 'The stage is blue.' page.txt
    grep -F 'No measure is needed.' page.txt
    sample-scenarios -q -n 16 --set icu_capacity=1 fit.csv >tight.csv
    printf 'stage\nred\n' >red.csv
    for policy in '' red.csv; do
        page tight.csv ${policy:+"$policy"} --data counts.csv --today 2024-12-23
        grep -F 'No stage is enough to keep the limit. Even with red from now on, 100% of' page.txt
        grep -F 'The stage in force is blue.' page.txt
        run -1 grep -F 'measure is needed' page.txt
    done
    sample-scenarios -q -n 16 --set icu_capacity=1 --set delay=10 fit.csv >late.csv
    page late.csv
    grep -F 'Even with red from 1 January 2025, the soonest' page.txt
}
