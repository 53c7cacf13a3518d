#!/usr/bin/env bats
# simulate --outcomes: a row of totals for each run.
load common
load town

# total sum|peak COLUMN: for each path of daily.csv, over the days that have a stage.
total() {
    paste -d, <(column days_left daily.csv) <(column stage daily.csv) <(column "$2" daily.csv) |
        awk -F, -v how="$1" '$2 != "" { x = how == "sum" ? x + $3 : $3 > x ? $3 : x }
                             $1 == 0 { print x + 0; x = 0 }'
}

@test "outcomes are the totals of the daily rows" {
    simulate "$SCENARIOS" >daily.csv
    simulate --outcomes "$SCENARIOS" >runs.csv
    diff <(total sum admissions) <(column admissions runs.csv)
    diff <(total peak icu) <(column peak_icu runs.csv)
    diff <(total sum cost) <(column total_cost runs.csv | awk '{ print $1 + 0 }')
    diff <(total peak icu | awk '{ print ($1 > 70) }') <(column over_capacity runs.csv)
    [ "$(column stage daily.csv | grep -c strict)" -eq "$(($(column days_strict runs.csv | paste -sd+)))" ]
}

@test "a run with no day that counts has no cost or risk, rather than 0" {
    printf 'end_date\n2021-01-20\n2021-01-21\n' | simulate -m "$TOWN" --outcomes >runs.csv
    [ "$(column over_capacity runs.csv | paste -sd/)" = /0 ]
    [ "$(column total_cost runs.csv | paste -sd/)" = /0 ]
    [ "$(column days_mild runs.csv | paste -sd/)" = 0/1 ]
}

@test "a shared history gives the bytes of one that is run again" {
    # With --from, every run goes through its own history.
    design --grid beta=0.3,0.34 --grid kappa_strict=0.5,0.7 --grid threshold_strict=15,30 \
        --grid history_end=2021-01-10,2021-01-20 </dev/null >cases.csv
    simulate -m "$TOWN" --outcomes -n 3 cases.csv >shared.csv
    for end in 10 20; do
        grep -E "^beta|-$end\$" cases.csv |
            simulate -m "$TOWN" --outcomes -n 3 --from "2021-01-$((end + 1))" | sed 1d >alone.csv
        grep ",2021-01-$end," shared.csv | cmp - alone.csv
    done
    [ "$(column admissions shared.csv | sort -u | wc -l)" -gt 30 ]
}

@test "a stream of many parts keeps its order, and a bad row late in it spoils the whole" {
    design --grid beta=0.2:0.4:0.001 --grid replicate=1:100:1 </dev/null >cases.csv
    short=(-m "$TOWN" --outcomes --deterministic --set history_end=2021-01-01 --until 2021-01-02)
    simulate "${short[@]}" cases.csv >runs.csv
    [ "$(wc -l <runs.csv)" -eq 20101 ]
    cmp <(column beta runs.csv) <(column beta cases.csv)
    # The last part has one value of beta, which is compiled in.
    cmp <(tail -n 101 runs.csv) <(sed 2,20000d cases.csv | simulate "${short[@]}" | sed 1d)
    echo -1,1 >>cases.csv
    refuses 1 'line 20102' simulate "${short[@]}" cases.csv -o late.csv
    [ ! -e late.csv ]
}
