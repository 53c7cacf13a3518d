#!/usr/bin/env bats
# The particle filter against tests/oracle/bootstrap.c, which shares no code with it.
load common

# estimates DAYS: ours in the oracle's columns. Smooth counts leave it nothing to learn
# of weekdays or noise, and filter_learning=0 holds the drift.
estimates() {
    seq -f '2020-03-01 + %g days' "$1" | date -f - +%F |
        awk 'BEGIN { print "date,admissions" } { print $1 "," int(200 * exp(0.8 * sin(NR / 20))) }' >counts.csv
    sample-scenarios -q -m "$ROOT/tests/bench/models/tracked" --method filter --data counts.csv \
        --set filter_learning=0 --particles 10000 -n 4000 -o scenarios.csv </dev/null
    # The model's own transmission is the share who are susceptible.
    paste -d'|' <(column carried_factor scenarios.csv) <(column state scenarios.csv) | awk -F'[|=]' '
        { for (i = 2; i < NF; i++) cell[$i] = $(i + 1)
          x = cell["I"]; r = log($1 * cell["S"] / 1e7); sx += x; sxx += x * x; sr += r; srr += r * r }
        END { print "infected,infected_sd,log_r,log_r_sd"
              print sx / NR "," sqrt(sxx / NR - (sx / NR) ^ 2) "," sr / NR "," sqrt(srr / NR - (sr / NR) ^ 2) }' >ours.csv
}

# matches ORACLE_OPTION...: means to a tenth of a standard deviation, and those to a tenth. Chance
# moves either by about 0.025.
matches() {
    local name sd
    "${BUILD:-$ROOT/build}/tests/oracle/bootstrap" particles=10000 "$@" <counts.csv >oracle.csv
    cat ours.csv oracle.csv
    for name in infected infected_sd log_r log_r_sd; do
        sd=$(column "${name%_sd}_sd" oracle.csv)
        near "$(column "$name" ours.csv)" "$(column "$name" oracle.csv)" "$(awk "BEGIN { print $sd / 10 }")" ||
            return 1
    done
}

@test "without adapting, the filter gives a plain bootstrap filter's estimates, as a wave falls and as it rises" {
    for days in 65 125; do
        estimates "$days"
        matches drift=0.06 noise=0.1
    done
    run ! matches drift=0.04
    run ! matches noise=0.15
}
