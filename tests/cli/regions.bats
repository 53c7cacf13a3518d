load common

COUNTS=$ROOT/data/examples/synthetic-hospital.csv

town() {
    region_over covid-region town total_population,2168316 icu_capacity,331
}

# on DATE NAME [FILE]: a column's values on one day.
on() {
    awk -F, -v day="$1" 'NR == 1 || index($0, day ",")' "${3:--}" | column "$2"
}

@test "the first release's regions keep their stages' reproduction numbers" {
    town
    reproduction -q -m town </dev/null >r.csv
    near "$(grep ,blue, r.csv | cut -d, -f3)" 1.75 0.03
    near "$(grep ,red, r.csv | cut -d, -f3)" 0.75 0.03
    region_over influenza flu total_population,1000000
    reproduction -q -m flu --set start_date=2024-01-12 </dev/null >r.csv
    near "$(grep ,blue, r.csv | cut -d, -f3)" 1.28 0.01
}

@test "ages in any bands are shared out among the model's groups" {
    printf '%s\n' Age,Population 'under 10,1000' 10-19,2000 '20 to 59,4000' 60-64,700 65+,900 \
        Total,8600 >ages.csv
    init bands --population ages.csv --icu-capacity 5 >/dev/null
    [ "$(column residents bands/population.csv | xargs)" = "500 2100 3400 1700 900" ]
    init list --population 500,2100,3400,1700,900 --icu-capacity 5 >/dev/null
    cmp bands/population.csv list/population.csv
    near "$(simulate -q -m list --outputs susceptible --until 2020-10-01 </dev/null | column susceptible)" 8600 2
}

@test "a copy of a built-in model runs as the original does" {
    init mine --from austin >/dev/null
    for model in mine austin; do
        simulate -q -m $model --until 2020-04-01 </dev/null | column icu >$model.txt
    done
    cmp mine.txt austin.txt
}

@test "init refuses bad input, and leaves no folder" {
    refuses 2 'give --population' init x
    refuses 2 'whole number' init x --population 2.500
    refuses 2 'single people' init x --population 3
    refuses 2 'whole number of beds' init x --population 5000 --icu-capacity many
    refuses 2 'includes the ICU' init x --population 5000 --icu-capacity 9 --bed-capacity 8
    refuses 2 'influenza, rsv or respiratory' init x --population 5000 --disease mumps
    refuses 2 'no such model' init x --from atlantis
    printf '%s\n' age,population 0-64,9000 60+,500 >ages.csv
    refuses 1 'line 3, column age: age 60 is also on line 2' init x --population ages.csv
    printf '%s\n' age,population 0-20,9000 30+,500 >ages.csv
    refuses 1 'no row for age 21' init x --population ages.csv
    [ ! -e x ]
    refuses 2 './austin' init austin --population 5000
    town
    refuses 1 'exists already' init town --population 5000
    [ -s town/model.csv ]
}

@test "a curve grows steadily between its points, and is level beyond them" {
    town
    simulate -q -m town --set 'icu_capacity=curve(2020-10-02 10 2020-10-04 90)' --until 2020-10-05 </dev/null |
        column icu_capacity | xargs printf '%.6g\n' | xargs | grep -x '10 10 30 90 90'
    refuses 1 'rising dates' simulate -m town --set 'icu_capacity=curve(2020-10-02 1 2020-10-01 9)' </dev/null
    refuses 1 'positive number' simulate -m town --set 'icu_capacity=curve(2020-10-02)' </dev/null
}

@test "a curve's table of days has the bits of its formula" {
    local curve='curve(2020-10-03 10 2020-10-10 90.7 2020-10-11 90.7 2020-11-02 0.013)'
    capacities() {
        simulate -q -m covid-region --set "icu_capacity=$1" --until 2020-11-09 </dev/null | column icu_capacity
    }
    [ "$(capacities "$curve" | sort -u | wc -l)" = 30 ]
    [ "$(capacities "$curve == on($curve, floor(date))" | sort -u)" = 1 ]
}

@test "a known wave of infections and a known stay come back, from the middle of the wave" {
    town
    simulate -q -m town --deterministic --outputs infections --until 2021-01-20 \
        --set 'infection_rate=curve(2020-10-01 4 2020-12-10 90 2021-02-01 20)' \
        --set history_end=2021-01-20 --set stay_factor=1.3 </dev/null >truth.csv
    cut -d, -f3,6-8 truth.csv | fit -q -m town --from 2020-11-20 >fit.csv
    simulate -q --deterministic --outputs infections --until 2021-01-20 fit.csv >ours.csv
    for day in 2020-11-25 2020-12-25; do
        want=$(on $day infections truth.csv)
        near "$(on $day infections ours.csv)" "$want" "$((${want%.*} / 20))"
    done
    near "$(column stay_factor fit.csv | awk '{ print $NF + 0 }')" 1.3 0.06
}

@test "scenarios join the data, and run for a year" {
    town
    fit -q -m town --from 2020-05-15 --until 2020-07-15 "$COUNTS" >fit.csv
    sample-scenarios -n 32 fit.csv 2>err | simulate -q --stage red >days.csv
    grep -q '100%' err
    want=$(on 2020-07-16 hospitalized <(grep -v '^#' "$COUNTS"))
    near "$(on 2020-07-16 hospitalized days.csv | sort -n | sed -n 16p)" "$want" "$((want / 10))"
    [ "$(column date days.csv | tail -n 1)" = 2021-07-15 ]
}

@test "fit says what the data leave to assumption, and when growth outruns the stages" {
    town
    grep -v '^#' "$COUNTS" | cut -d, -f1,3 |
        fit -m town --from 2020-05-15 --until 2020-06-30 --set reproduction_blue=1 >fit.csv 2>err
    near "$(column r2_hospitalized fit.csv)" 1 0.03
    near "$(column icu_factor fit.csv | awk '{ print $NF + 0 }')" 1 0.01
    grep -q 'has no admissions' err
    grep -q 'load on the ICU is assumed' err
    grep -q 'even the mildest stage assumes only 1;' err
}

@test "a population too small for its counts is warned of" {
    town
    fit -m town --set total_population=200000 --from 2020-06-15 --until 2020-07-31 "$COUNTS" 2>err >/dev/null
    grep -q 'were infected within a year' err
}

@test "a fit of curves has the same bytes on any threads and instruction set" {
    town
    fit -q -m town --from 2020-09-20 -j 1 "$COUNTS" >one.csv
    fit -q -m town --from 2020-09-20 -j 3 --isa scalar "$COUNTS" | cmp - one.csv
}

@test "five small age groups are no total, a gap among the old is named, and a folder may be called parts" {
    init parts --population 200,300,900,400,300 --icu-capacity 5 >/dev/null
    [ "$(column residents parts/population.csv | xargs)" = "200 300 900 400 300" ]
    printf '%s\n' age,population 0-64,9000 65-69,500 80+,200 >ages.csv
    init gap --population ages.csv --icu-capacity 5 2>&1 >/dev/null | grep 'no row for age 79'
}
