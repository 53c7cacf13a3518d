load common
load town

@test "daily rows have the promised columns, from the day after history to the end" {
    simulate "$SCENARIOS" >daily.csv
    [ "$(head -1 daily.csv)" = policy,scenario,date,stage,cost,admissions,ward,icu,hospitalized,icu_capacity,bed_capacity,model,days_left,caveats,risk_from ]
    [ "$(column date daily.csv | sed -n '1p;$p' | xargs)" = '2021-01-21 2021-05-31' ]
    [ "$(wc -l <daily.csv)" -eq $((40 * 131 + 1)) ]
}

@test "with -m and no input it runs the model's own values, and says so" {
    run --separate-stderr -0 simulate -m austin --deterministic </dev/null
    [[ ${stderr:?} == *'values of austin'* ]]
    [[ ${lines[1]} == 10/20/120,1,2020-02-28,,0,* ]]
    [[ ${lines[-1]} == 10/20/120,1,2021-09-30,* ]]
}

@test "a past is the same until the stages differ, whatever other policies run" {
    printf 'policy,threshold_medium,threshold_strict\na,10,14\nb,10,16\n' >two.csv
    printf 'policy,threshold_medium,threshold_strict\nc,0,5\nb,10,16\na,10,14\n' >three.csv
    simulate --policy two.csv "$SCENARIOS" >two.out
    diff <(sort two.out) <(simulate --policy three.csv "$SCENARIOS" | grep -v '^c,' | sort)
    paste -d, <(grep '^a,' two.out | cut -d, -f2,4,6-8) <(grep '^b,' two.out | cut -d, -f2,4,6-8) |
        awk -F, '$2 != $7 { parted[$1] = 1; n++ }
                 !($1 in parted) { same++; if ($3 != $8 || $4 != $9 || $5 != $10) exit 1 }
                 END { if (n == 0 || same < 400) exit 1 }'
}

@test "threads, halves and a scenario alone give the same rows" {
    simulate -j 1 "$SCENARIOS" >whole.csv
    simulate -j 2 "$SCENARIOS" | cmp - whole.csv
    simulate -j 7 "$SCENARIOS" | cmp - whole.csv
    { sed -n 1,21p "$SCENARIOS" | simulate && sed 2,21d "$SCENARIOS" | simulate | sed 1d; } | cmp - whole.csv
    diff <(sed -n '1p;38p' "$SCENARIOS" | simulate | sed 1d) <(grep '^10/20,37,' whole.csv)
}

@test "the whole pipe gives the same bytes for any -j and --isa" {
    pipe() {
        sample-scenarios -q -m austin -n 12 --min-r2 0 "$@" </dev/null | tee scenarios.csv |
            optimize -q --grid 0:120:60 --until 2020-12-31 --hold-out 4 "$@" 2>/dev/null | simulate "$@"
        cat scenarios.csv
    }
    pipe -j 1 --isa scalar >plain.csv
    pipe -j 3 | cmp - plain.csv
    if simulate -q -m "$TOWN" --isa avx2 </dev/null >/dev/null 2>&1; then
        pipe -j 2 --isa avx2 | cmp - plain.csv
    fi
}

@test "a value gives the same path from the model, from a column and from --set" {
    variant parameters.csv name,value beta,0.3
    simulate -q -m variant </dev/null | cut -d, -f3-9 >model.csv
    simulate -q -m "$TOWN" --set beta=0.3 </dev/null | cut -d, -f3-9 | cmp - model.csv
    printf 'beta\n0.3\n0.4\n' | simulate -m "$TOWN" | sed -n 1,152p | cut -d, -f3-9 | cmp - model.csv
    printf 'beta\n0.4\n' | simulate -m "$TOWN" --set beta=0.3 | cut -d, -f3-9 | cmp - model.csv
}

@test "a cell may be an expression, and an empty one keeps the model's value" {
    printf 'case,icu_capacity\na,\nb,bed_capacity / 2\nc,"if(date < 2021-01-02, 5, 6)"\n' |
        simulate -m "$TOWN" --until 2021-01-02 | cut -d, -f10,12 | xargs >got
    [ "$(cat got)" = 'icu_capacity,case 70,a 70,a 85,b 85,b 5,c 6,c' ]
}

@test "a column can override some strata" {
    simulate -q -m "$TOWN" --set 'severe[old]=0' --outputs 'admissions[]' </dev/null >daily.csv
    [ "$(column 'admissions[old]' daily.csv | sort -u)" = 0 ]
    cmp <(column 'admissions[young]' daily.csv) <(column admissions daily.csv)
}

@test "labels and designed parameters reach the daily rows, and drawn ones do not" {
    printf 'town,kappa_strict\nA,0.5\nB,0.7\n' | sample-scenarios -q -m "$TOWN" -n 3 | simulate >daily.csv
    [[ $(head -1 daily.csv) == *,bed_capacity,town,kappa_strict,model,days_left,caveats,risk_from ]]
    [ "$(summarize daily.csv | column scenarios | xargs)" = '3 3' ]
}

@test "a label one slip from a parameter gets a warning" {
    run --separate-stderr -0 simulate -m "$TOWN" <<<$'icu_capacty\n5'
    [[ $stderr == *'warning'*'did you mean icu_capacity?'* ]]
}

@test "a replayed history joins the stored one, unless the past is changed" {
    simulate --from 2021-01-01 "$SCENARIOS" >whole.csv
    [ "$(column date whole.csv | head -1)" = 2021-01-01 ]
    awk -F, '$4 != ""' whole.csv | cmp - <(simulate "$SCENARIOS")
    refuses 1 'cannot be replayed' simulate --from 2021-01-01 --set beta=0.1 "$SCENARIOS"
}

@test "the indicator's window starts full" {
    head -2 "$SCENARIOS" >one.csv
    mean=$(simulate --from 2021-01-14 --until 2021-01-20 one.csv | column admissions |
        awk '{ sum += $1 } END { printf "%.17g", sum / 7 }')
    [ "$(simulate --thresholds "$mean,never" one.csv | column stage | sed -n 1p)" = medium ]
    [ "$(simulate --thresholds "$mean + 0.01,never" one.csv | column stage | sed -n 1p)" = mild ]
    refuses 1 'sample again with --set window=60' simulate --set window=60 one.csv
    sample-scenarios -q -m "$TOWN" -n 1 --set window=60 </dev/null | simulate >/dev/null
}

@test "a care site adds its beds for its days" {
    simulate -q -m "$TOWN" --stage mild --set site_trigger=0 --set site_beds=30 --set site_days=5 </dev/null |
        awk -F, '$11 == 200 { print $3 }' | sed -n '1p;$p' | xargs >open
    [ "$(cat open)" = '2021-01-23 2021-01-27' ]
}

@test "bad policies are refused" {
    refuses 1 'out of order (medium 20, strict 10)' simulate --thresholds 20,10 "$SCENARIOS"
    refuses 2 'needs 2 values' simulate --thresholds 10 "$SCENARIOS"
    refuses 2 'both give threshold_strict' simulate --thresholds 10,20 --set threshold_strict=30 "$SCENARIOS"
    refuses 2 'both give threshold_strict' simulate --thresholds 10,20 --set 'threshold_strict = 30' "$SCENARIOS"
    refuses 1 'negative' simulate --thresholds -1,10 "$SCENARIOS"
    refuses 1 'use one of mild, medium, strict' simulate --stage purple "$SCENARIOS"
    refuses 1 'use one of admissions, ward' simulate --set indicator=cases "$SCENARIOS"
    refuses 1 'window is 0' simulate --set window=0 "$SCENARIOS"
    refuses 1 'is not a date' simulate --set switch_date=44200 "$SCENARIOS"
    printf 'threshold_medium,threshold_strict\n,10\n' >policy.csv
    refuses 1 'line 2, column threshold_medium' simulate --policy policy.csv "$SCENARIOS"
}

@test "a rate that is negative or not a number is refused, and leaves no file" {
    refuses 1 'the rate of infection[young] is -' simulate --set beta=-1 -o out.csv "$SCENARIOS"
    refuses 1 'is not a number' simulate --set 'beta=sqrt(10 - day)' -o out.csv "$SCENARIOS"
    refuses 1 'not a number' simulate --set beta=NaN -o out.csv "$SCENARIOS"
    printf 'beta\n0.3\n0.3o\n' >rows.csv
    refuses 1 'rows.csv, line 3, column beta' simulate -m "$TOWN" -o out.csv rows.csv
    [ -z "$(find . -name '*out.csv*')" ]
}

@test "empty, cut-off, damaged and foreign streams are refused" {
    refuses 1 empty simulate </dev/null
    head -1 "$SCENARIOS" | refuses 1 'no rows' simulate
    head -c -5 "$SCENARIOS" | refuses 1 'cut off' simulate
    head -c 3000 "$SCENARIOS" | refuses 1 line simulate
    gzip -c "$SCENARIOS" | head -c 2000 >cut.gz
    refuses 1 'cut off' simulate cut.gz
    sed '3s/|I=[0-9]* /|I=/' "$SCENARIOS" | refuses 1 'line 3, column state' simulate
    refuses 1 'make it again' simulate -m austin "$SCENARIOS"
    refuses 1 'sample again' simulate --set history_end=2021-01-25 "$SCENARIOS"
    refuses 1 'observations go to fit' simulate -m austin "$ROOT/data/examples/synthetic-hospital.csv"
}

@test "a full disk is an error" {
    refuses 1 space simulate -o /dev/full "$SCENARIOS"
}

@test "a misspelt --set is bad usage" {
    refuses 2 'did you mean beta?' simulate --set betta=1 "$SCENARIOS"
    refuses 2 NAME=VALUE simulate --set beta= "$SCENARIOS"
}

@test "a --set that changes the rule shows in the policy's name" {
    simulate --set delay=3 --set leave_strict=15 --set bed_capacity=99 "$SCENARIOS" >daily.csv
    [ "$(column policy daily.csv | sort -u)" = '10/20 delay=3 leave_strict=15' ]
    report daily.csv | sed 's/<[^>]*>//g' | grep 'Leave it only below 15'
}

@test "a named policy keeps all its parameters when it is taken from held-out rows" {
    printf '%s\n' policy,threshold_medium,threshold_strict,kappa_medium,start_stage ours,5,40,0.5,strict >given.csv
    optimize -q --policy given.csv --risk 1 --hold-out 5 "$SCENARIOS" >held.csv
    simulate -q --policy given.csv "$SCENARIOS" >want.csv
    simulate -q --policy held.csv "$SCENARIOS" | cut -d, -f1-8 | cmp - <(cut -d, -f1-8 want.csv)
}

@test "the last --set wins, whatever the letter case" {
    simulate -q -m "$TOWN" --outcomes --set beta=0.1 --set Beta=0.2 --set beta=0.3 </dev/null >run.csv
    [ "$(column beta run.csv)" = 0.3 ]
}

@test "a --set of all strata is told that a row's value for some still applies" {
    printf '%s\n' 'beta[old]' 0.1 >row.csv
    simulate -q -m "$TOWN" --outcomes --set beta=0.3 row.csv 2>&1 >/dev/null | grep -F 'beta[old] in row.csv still applies'
    [ -z "$(simulate -q -m "$TOWN" --outcomes --set beta=0.3 --set 'beta[old]=0.3' row.csv 2>&1 >/dev/null)" ]
}
