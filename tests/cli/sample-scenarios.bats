load common
load town

@test "each scenario has its own draw, within the prior, and keeps it under every policy" {
    [ "$(column beta "$SCENARIOS" | awk '$1 > 0.28 && $1 < 0.36' | sort -u | wc -l)" -eq 40 ]
    optimize -q --grid 0:20:10 --risk 1 --top 2 --hold-out 30 "$SCENARIOS" >attached.csv
    [ "$(column policy attached.csv | sort -u | wc -l)" -eq 2 ]
    diff <(paste <(column scenario attached.csv) <(column beta attached.csv) | sort -u) \
        <(paste <(column scenario "$SCENARIOS") <(column beta "$SCENARIOS") | tail -30 | sort)
}

@test "a scenario depends on the seed, and not on the threads or the number wanted" {
    sample-scenarios -q -m "$TOWN" -n 7 -j 7 </dev/null | cmp - <(head -8 "$SCENARIOS")
    sample-scenarios -q -m "$TOWN" -n 40 --seed 2 </dev/null >other.csv
    [ -z "$(comm -12 <(column beta other.csv | sort) <(column beta "$SCENARIOS" | sort))" ]
}

# r2_until DATE REFERENCE: of the daily rows on standard input, against that file's.
r2_until() {
    paste <(column hospitalized) <(column hospitalized "$2") <(column date "$2") |
        awk -v last="$1" '$3 <= last { n++; s += $2; ss += $2 * $2; e += ($1 - $2) ^ 2 }
                          END { printf "%.12f\n", 1 - e / (ss - s * s / n) }'
}

@test "accepted paths reach the R2 at every checkpoint, and r2 is their own" {
    variant checkpoints.csv date 2021-01-14
    simulate -q -m variant --deterministic --until 2021-01-20 </dev/null >mean.csv
    sample-scenarios -m variant -n 5 --min-r2 0.6 </dev/null >picked.csv 2>notes
    grep -q "accepted 5 of $(column draws picked.csv | awk '{ n += $1 } END { print n }') draws" notes
    for line in 2 3 4 5 6; do
        sed -n "1p;${line}p" picked.csv >one.csv
        simulate --from 2021-01-01 --until 2021-01-20 one.csv >path.csv
        near "$(r2_until 2021-01-14 mean.csv <path.csv)" 0.8 0.2
        near "$(r2_until 2021-01-20 mean.csv <path.csv)" "$(column r2 one.csv)" 1e-9
        near "$(column r2 one.csv)" 0.8 0.2
    done
}

@test "--data scores against the observations" {
    simulate -q -m "$TOWN" --deterministic --set beta=0.35 --stage mild --until 2021-02-10 </dev/null | cut -d, -f3,9 >seen.csv
    sample-scenarios -q -m "$TOWN" -n 40 --min-r2 0.95 --until 2021-02-10 --data seen.csv </dev/null >picked.csv
    near "$(column beta picked.csv | awk '{ s += $1 } END { print s / NR }')" 0.35 0.012
}

@test "a parameter that is given is not drawn" {
    [ "$(sample-scenarios -q -m "$TOWN" -n 5 --set beta=0.31 </dev/null | column beta | sort -u)" = 0.31 ]
}

@test "any condition can select at a checkpoint" {
    sample-scenarios -q -m "$TOWN" -n 20 --min-r2 none --set 'keep=sum(U) >= 9' </dev/null |
        simulate --until 2021-01-21 | column icu | sort -n >census
    [ "$(head -1 census)" -ge 9 ]
}

@test "when draws cannot pass, it names the checkpoint and the remedy" {
    refuses 3 'checkpoint on 2021-01-20' sample-scenarios -m "$TOWN" --min-r2 0.99999 -o out.csv </dev/null
    grep -q -- 'lower --min-r2' refused.err
    [ ! -e out.csv ]
    refuses 3 keep sample-scenarios -m "$TOWN" --min-r2 none --set keep=0 --max-draws 100 </dev/null
    [ ! -s refused.out ]
}

@test "a run of bad luck does not end sampling at a rate that --max-draws allows" {
    cp -r "$TOWN" dice
    echo 'roll,0.5,"uniform(0, 1)"' >>dice/parameters.csv
    set -- sample-scenarios -m dice -n 100 --until 2021-01-02 --min-r2 none --max-draws 20
    for seed in 1 2 3 4 5 6; do
        "$@" -q --seed $seed --set 'keep=roll < 0.055' </dev/null >scenarios.csv
    done
    refuses 3 keep "$@" --set 'keep=roll < 0.025' </dev/null
}

@test "a model without history gives scenarios that start on its first day" {
    sample-scenarios -q -m "$TOWN" -n 3 --until 2020-12-31 </dev/null | simulate >daily.csv
    [[ $(sed -n 2p daily.csv) == 10/20,1,2021-01-01,mild,* ]]
}
