# What the tests of both launchers share.
load ../cli/weekly

export TOWN=$ROOT/tests/cli/town
export FOLDER="it's \"my\" {} \$run 100%a"
export SEARCH=(optimize --grid 0:40:5 --top 3 --hold-out 10 --set 'beta=0.3 * (1 + 0.1)')

# eventually COMMAND...: gives it 30 seconds to succeed.
eventually() {
    local try
    for ((try = 0; try < 300; try++)); do
        "$@" && return
        sleep 0.1
    done
    return 1
}

# The jobs' epistage lists the shards that it runs. While the named pipe `stall` exists, shard 3
# waits there for its input, so that it can be killed in mid-run.
prepare() {
    export EPISTAGE=$PWD/spy
    cat >spy <<END
#!/usr/bin/env bash
[[ \$* =~ --shard\ ([0-9]+)/ ]] && echo "\${BASH_REMATCH[1]}" >>ran
echo "\$*" >>commands
if [[ \${BASH_REMATCH[1]} == 3 && -p stall ]]; then
    exec <>stall
    echo \$\$ >stalled
fi
exec $(printf %q "$(command -v epistage)") "\$@"
END
    chmod +x spy
    sample-scenarios -q -m "$TOWN" -n 40 -o scenarios.csv </dev/null
    epistage "${SEARCH[@]}" -q scenarios.csv -o whole.csv
}

is_writing() {
    [ -s stalled ] && [ -e "$FOLDER/.epistage-$(<stalled)-0.tmp" ]
}

# kill_and_resume LAUNCHER KILLER: four shards, of which the third is killed and run again.
kill_and_resume() {
    local launch=("$ROOT/pipelines/cluster/$1" "$FOLDER" 4 -- "${SEARCH[@]}" -o 'the best.csv')
    local status=0 launcher
    prepare
    mkfifo stall
    "${launch[@]}" <scenarios.csv 2>first.err 3>&- &
    launcher=$!
    eventually is_writing
    "$2"
    wait "$launcher" || status=$?
    cat first.err
    [ "$status" -eq 1 ]
    grep -qF '1 of 4 shards did not finish (3)' first.err
    [ ! -e 'the best.csv' ]

    rm stall ran
    SLURM_CPUS_PER_TASK=16 "${launch[@]}" <scenarios.csv
    [ "$(<ran)" = 3 ]
    [ "$(grep -- '--shard 3/4' commands | grep -c -- '-j 1 ')" -eq 2 ]
    cmp 'the best.csv' whole.csv
}

# weekly_alike LAUNCHER: three regions, of which one fails, on two jobs and on none.
weekly_alike() {
    local job=(weekly DOWNLOAD="$ROOT/data/examples/synthetic-weekly.csv" TODAY=2023-12-27
        SCENARIOS=10 OPTIMIZE='--grid 200,never')
    sed 's/^hills/nowhere/' "$ROOT/data/examples/synthetic-regions.csv" >regions.csv
    run -2 "${job[@]}" OUT=alone
    run -2 "${job[@]}" OUT=spread CLUSTER="$1 2"
    [ -e spread/weekly/jobs/1.done ]
    [ -e spread/weekly/jobs/2.done ]
    [ "$(grep -c ',failed,' alone/weekly/stages.csv)" = 1 ]
    diff -r -x jobs alone spread
}
