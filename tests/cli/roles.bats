# A model that names its outputs otherwise, and gives them roles, is presented alike.
load common

# The other names are as long as the usual ones, so that text is laid out alike.
usual_names() {
    sed 's/new_intake/admissions/g; s/gnrl/ward/g; s/ccu/icu/g; s/in_all_units/hospitalized/g' "$@"
}

setup_file() {
    cd "$BATS_FILE_TMPDIR" || return
    mkdir usual other
    cp -r "$ROOT/tests/cli/town" usual
    cp -r "$ROOT/tests/cli/town" other
    printf '%s\n' name,value,by gnrl,W, in_all_units,'gnrl + ccu', ccu,U, new_intake,admission,age >other/town/outputs.csv
    printf '%s\n' output,role new_intake,admissions gnrl,ward ccu,icu in_all_units,hospitalized >other/town/series.csv
    usual_names other/town/outputs.csv >usual/town/outputs.csv
    printf '%s\n' threshold_medium,threshold_strict 4,12 | tee other/policy.csv >usual/policy.csv
    printf '%s\n' date,new_intake 2021-01-{10..20},3 >other/counts.csv
    usual_names other/counts.csv >usual/counts.csv
    for folder in usual other; do
        (cd $folder && sample-scenarios -q -m town -n 8 --set bed_capacity=60 </dev/null >scenarios.csv &&
            simulate -q --policy policy.csv scenarios.csv >daily.csv)
    done
}

alike() {
    (cd "$BATS_FILE_TMPDIR/usual" && "$@") >want
    (cd "$BATS_FILE_TMPDIR/other" && "$@") >got
    local digests='/<dt>Model/d; s/equations=#[0-9a-f]*//'
    diff <(usual_names got | sed "$digests") <(sed "$digests" want)
}

@test "summaries go by roles" {
    alike summarize daily.csv
    [ "$(column not_served_mean got)" != 0 ]
    [[ $(column not_served_mean got) == [0-9]* ]]
    alike summarize --representative daily.csv
    alike summarize -q --hubverse --hub covid --location Texas daily.csv
    sed '3s/,\([0-9][0-9]*\),70,/,-1,70,/' "$BATS_FILE_TMPDIR/other/daily.csv" >negative.csv
    refuses 1 'is negative' summarize -m "$BATS_FILE_TMPDIR/other/town" negative.csv
}

@test "pictures go by roles" {
    alike plot daily.csv --format txt
    alike plot daily.csv --format txt --kind peaks
    alike plot daily.csv --format txt --kind capacity
}

@test "the brief goes by roles" {
    alike env PATH=/nowhere "$(command -v report)" -q --today 2021-01-21 scenarios.csv policy.csv counts.csv
    for words in 'counts.csv: observations' 'Peak in intensive care' 'patients in intensive care' '>Admissions<'; do
        grep -qF "$words" got
    done
}
