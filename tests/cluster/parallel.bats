load ../cli/common
load runs

launch() {
    "$ROOT/pipelines/cluster/parallel" "$@"
}

kill_third() {
    kill -KILL "$(<stalled)"
}

@test "GNU parallel: four shards, one killed and run again, give the bytes of one process" {
    kill_and_resume parallel kill_third
}

@test "shards are reused for the same command alone" {
    prepare
    cp scenarios.csv "a 'b'.csv"
    set -- simulate --outcomes "a 'b'.csv"
    launch run 2 -j 1 -- "$@" | cmp - <(epistage "$@")
    rm ran
    launch run 2 -- "$@" -j 2 | cmp - <(epistage "$@")
    refuses 1 "shards of another command" launch run 2 -- "$@" --seed 2
    refuses 1 "shards of another command" launch run 3 -- "$@"
    sed -i '$d' "a 'b'.csv"
    refuses 1 "shards of another command" launch run 2 -- "$@"
    refuses 1 "holds other files" launch . 2 -- "$@"
    [ ! -e ran ]
}

@test "a bad command starts no job, and no answer keeps its status" {
    prepare
    refuses 2 "did you mean --grid" launch run 2 -- optimize --grd 0:40:5 scenarios.csv
    [ ! -e ran ]
    run -3 launch run 2 -- optimize --grid 900:1000:100 scenarios.csv
    [[ $output == *"no feasible policy: none of 3 "* ]]
    run -3 launch draws 2 -- sample-scenarios -m "$TOWN" -n 2 --set keep=0 --max-draws 5
    [[ $output == *"draws passed"* ]]
    # When the scheduler refuses the jobs, the earlier log is not given as the reason.
    run -1 launch draws 2 --no-such-option -- sample-scenarios -m "$TOWN" -n 2 --set keep=0 --max-draws 5
    [[ $output == *"did not finish"* && $output != *"draws passed"* ]]
}

@test "a job refuses an input that changed after the launch" {
    prepare
    launch run 2 -- simulate --outcomes scenarios.csv >out.csv
    rm run/2.gz
    sed -i '$d' scenarios.csv
    run -1 "$ROOT/pipelines/cluster/job" "$PWD/run" 2
    grep 'has changed' run/2.log
    [ ! -e run/2.gz ]
}

@test "--each runs every item once, and tells of a job that failed" {
    launch run 2 --each touch "a 'b'" 'c {}' d
    [ -e "a 'b'" ]
    [ -e 'c {}' ]
    [ -e d ]
    run -1 launch run 5 --each rm nothing d
    [[ $output == *'1 of 2 jobs failed or did not finish (1)'* ]]
    [ ! -e d ]
}

@test "GNU parallel: the weekly job gives the same bytes" {
    weekly_alike parallel
}
