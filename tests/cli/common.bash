# Loaded by every bats file. Tests run in an empty folder, with the filters on the PATH.
bats_require_minimum_version 1.5.0

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
export ROOT
export PATH="${BIN:-$ROOT/bin}:$PATH"

# The search for leaks at exit is a third of a short sanitized run.
if [ "${COMMAND_LEAKS:-1}" = 0 ]; then export ASAN_OPTIONS=${ASAN_OPTIONS-}:detect_leaks=0; fi

setup() {
    set -o pipefail
    cd "$BATS_TEST_TMPDIR" || return
}

# column NAME [FILE]: one column of a table without quoted cells, less its header.
column() {
    # A missing column gives a text of its own, so that two of them do not compare as equal.
    awk -F, -v name="$1" -v own="$BASHPID" '
        NR == 1 { for (i = 1; i <= NF; i++) if ($i == name) c = i
                  if (!c) { print "no column " name > "/dev/stderr"; print "missing " own; exit 1 }
                  next }
        { print $c }' "${2:--}"
}

# near GOT WANT TOLERANCE
near() {
    awk -v got="$1" -v want="$2" -v by="$3" 'BEGIN {
        if (got ~ /^-?[0-9.]+(e[-+]?[0-9]+)?$/ && got - want <= by + 0 && want - got <= by + 0) exit
        print "got " got ", wanted " want " within " by; exit 1 }'
}

# refuses STATUS WORDS COMMAND...: exits so, with a one-line error that holds the words.
refuses() {
    local want=$1 words=$2 got=0
    shift 2
    "$@" -q >refused.out 2>refused.err || got=$?
    cat refused.err
    [ "$got" -eq "$want" ] && [ "$(grep -vc ': warning: ' refused.err)" -eq 1 ] &&
        grep -qF -- "$words" refused.err
}

# region_over BASE FOLDER NAME,VALUE...: a region over one of the first release's bases.
region_over() {
    mkdir "$2"
    printf '%s\n' key,value "base,$1" >"$2/model.csv"
    printf '%s\n' name,value "${@:3}" >"$2/parameters.csv"
}
