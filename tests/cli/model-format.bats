# What saves a modeller's typing, and what a model can say in words.
load common
load town

setup_file() { :; }

# value EXPRESSION: on the town's first day.
value() {
    variant outputs.csv name,value "x,\"$1\""
    simulate -q -m variant --deterministic --until 2021-01-01 </dev/null | column x
}

@test "sin and pi are known, and a model's own pi wins" {
    near "$(value 'sin(pi / 6) + 10 * cos(pi) + 100 * sin(3 * pi / 2 + day)')" -109.5 1e-12
    variant outputs.csv name,value x,pi
    printf 'name,value\npi,0.25\n' >variant/parameters.csv
    [ "$(simulate -q -m variant --until 2021-01-01 </dev/null | column x)" = 0.25 ]
}

@test "a stage's action is words, and changes no path" {
    variant stages.csv stage,cost,kappa,threshold,action mild,0,0,, \
        'medium,1.1,0.25,10,Wear masks (2 + 2)' 'strict,10,0.6,20,Stay at home'
    [ "$(describe -m variant --kind stage </dev/null | column about | paste -sd/)" = '/Wear masks (2 + 2)/Stay at home' ]
    diff <(simulate -q -m variant </dev/null | column icu) <(simulate -q -m "$TOWN" </dev/null | column icu)
}

@test "a column of numbers named action is still a parameter" {
    variant stages.csv stage,cost,kappa,action mild,0,0,3 strict,10,0.6,4
    printf 'name,value\nx,action_strict\n' >variant/outputs.csv
    [ "$(simulate -q -m variant --until 2021-01-01 </dev/null | column x)" = 4 ]
}

@test "advice is told after a fit, with the fitted values, and stops nothing" {
    simulate -q -m "$TOWN" --deterministic --set beta=0.4 --until 2021-01-20 </dev/null >days.csv
    paste -d, <(echo date && column date days.csv) <(echo ward && column ward days.csv) >seen.csv
    variant checks.csv value,lower,upper,must,level,message \
        'beta,,0.35,,warning,"R is {5 * beta} in {sum(population)} people"' \
        'sum(I),,1,be small,note,' 'beta,0.1,,,warning,far too low'
    fit -m variant --free beta=0.1:1 seen.csv >fit.csv 2>err
    near "$(column beta fit.csv)" 0.4 1e-4
    grep -q 'warning: R is 2 in 100000 people$' err
    grep -q 'sum(I) is [0-9]*, and should be small' err
    run ! grep -q 'far too low' err
}

@test "advice with a misspelt name or level is refused at once" {
    variant checks.csv value,upper,level,message 'beta,1,warning,it is {betta}'
    refuses 1 "line 2, column message: 'betta' is not a known name" simulate -m variant </dev/null
    variant checks.csv value,upper,level,message 'beta,1,shout,high'
    refuses 1 "write one of error, warning, note, not 'shout'" simulate -m variant </dev/null
    variant checks.csv value,upper,level,message 'beta,1,note,it is {beta'
    refuses 1 'between { and }' simulate -m variant </dev/null
}

# places FLOW...: 700, 200 and 100 people in X, in three places, for a day.
places() {
    rm -rf m
    mkdir m
    printf 'key,value\nmethod,ode\n' >m/model.csv
    printf 'dimension,level\nplace,north\nplace,mid\nplace,south\n' >m/strata.csv
    printf 'place,people\nnorth,700\nmid,200\nsouth,100\n' >m/population.csv
    printf 'name,initial\nX,people\n' >m/compartments.csv
    printf 'name,value,by\nx,X,place\n' >m/outputs.csv
    printf 'name,value\nstart_date,2022-03-01\nend_date,2022-03-02\n' >m/parameters.csv
    printf '%s\n' name,from,to,kind,rate "$@" >m/flows.csv
}

# last_day: X in each place.
last_day() {
    simulate -q -m m --outputs 'x[]' "$@" </dev/null >days.csv
    for place in north mid south; do column "x[$place]" days.csv | tail -1; done | xargs printf '%.4g\n' | xargs
}

@test "one row leads to the next level, and the last level keeps its people" {
    places 'drift,X,X[place=next],transfer,X / 10'
    [ "$(last_day)" = '630 250 120' ]
    places 'drift,X,X[place=next],,1'
    # 700 / e, and (700 + 200) / e.
    [ "$(last_day)" = '257.5 331.1 411.4' ]
    describe -m m --kind flow </dev/null | grep -qF 'X to X[place=next]'
}

@test "one row leads between all pairs of levels, and keeps everyone" {
    places 'trip,X,X[place=other],transfer,X * mobility'
    echo table,mobility.csv >>m/model.csv
    printf 'from,north,mid,south\nnorth,0.5,0.1,0\nmid,0,0,0.5\nsouth,0.2,0.3,0\n' >m/mobility.csv
    [ "$(last_day)" = '650 200 150' ]
    sed -i 's/transfer,X \* /,/' m/flows.csv
    sed -i 's/ode/binomial/' m/model.csv
    [ "$(simulate -q -m m --until 2022-04-01 </dev/null | column x | sort -u)" = 1000 ]
}

@test "a level that is named next or other is that level, and a move needs its dimension" {
    places 'trip,X[north],X[place=other],transfer,5'
    sed -i 's/south/other/' m/strata.csv m/population.csv
    [ "$(simulate -q -m m --outputs 'x[]' </dev/null | column 'x[other]' | tail -1)" = 105 ]
    places 'arrival,,X[place=next],amount,5'
    refuses 1 'a level of place is picked where there is no such dimension' simulate -m m </dev/null
}

@test "a square matrix is read as people save it" {
    places 'trip,X,X[place=other],transfer,X * contacts'
    for matrix in \
        'place,north,mid,south\nnorth,0,0.1,0\nmid,0,0,0.5\nsouth,0.2,0.3,0' \
        '"","South","North","Mid"\n"Mid",0.5,0,0\n"South",0,0.2,0.3\n"North",0,0,0.1' \
        'north,mid,south\n0,0.1,0\n0,0,0.5\n0.2,0.3,0' \
        'origin;north;mid;south\nnorth;0;0,1;0\nmid;0;0;0,5\nsouth;0,2;0,3;0' \
        'contact_place,north,mid,south\nnorth,0,0,0.2\nmid,0.1,0,0.3\nsouth,0,0.5,0'; do
        printf '%b\n' "$matrix" >m/contacts.csv
        [ "$(last_day)" = '650 200 150' ]
    done
}

@test "a matrix with a gap or a slip is refused" {
    places 'trip,X,X[place=other],transfer,X * contacts'
    printf 'place,north,mid,south\nnorth,0,0,0\nmid,0,0,0\n' >m/contacts.csv
    refuses 1 "no row for 'south'" simulate -m m </dev/null
    printf 'place,north,mid,suoth\nnorth,0,0,0\nmid,0,0,0\nsouth,0,0,0\n' >m/contacts.csv
    refuses 1 "no column for 'south'" simulate -m m </dev/null
    printf 'place,north,mid,south\nnorth,0,0,0\nmid,0,,0\nsouth,0,0,0\n' >m/contacts.csv
    refuses 1 'line 3, column mid: the value is missing' simulate -m m </dev/null
}

@test "columns that are named as levels stay parameters where the model uses them so" {
    places 'loss,X,,transfer,north + mid + south'
    printf 'place,north,mid,south\nnorth,1,2,3\nmid,0,0,0\nsouth,0,10,0\n' >m/contacts.csv
    [ "$(last_day)" = '694 200 90' ]
}

@test "a table's headers may be in any letter case" {
    places 'loss,X,,transfer,home + school'
    printf 'Place,Home,SCHOOL\nnorth,1,2\nmid,0,0\nsouth,10,0\n' >m/contacts.csv
    [ "$(last_day 2>err)" = '697 200 90' ]
    [ ! -s err ]
    [ "$(last_day --set home=0)" = '698 200 100' ]
}

@test "each stratum can have its own bounds, and the fit's row runs" {
    places 'loss,X,,,leaving'
    printf 'name,place,value,lower,upper\nstart_date,,2022-03-01,,\nend_date,,2022-03-20,,\n' >m/parameters.csv
    printf 'leaving,,0.05,,\nleaving,north,0.1,0,0.5\nleaving,south,0.1,0.01,1\n' >>m/parameters.csv
    want=$(last_day --set 'leaving[north]=0.02' --set 'leaving[south]=0.3')
    paste -d, <(echo date && column date days.csv) <(echo 'x[north]' && column 'x[north]' days.csv) \
        <(echo 'x[south]' && column 'x[south]' days.csv) >seen.csv
    fit -q -m m seen.csv >fit.csv
    near "$(column 'leaving[north]' fit.csv)" 0.02 1e-6
    near "$(column 'leaving[south]' fit.csv)" 0.3 1e-6
    [ "$(last_day fit.csv 2>err)" = "$want" ]
    [ ! -s err ]
    fit -q -m m --set 'leaving[north]=0.02' seen.csv >held.csv
    near "$(column 'leaving[south]' held.csv)" 0.3 1e-6
    run ! column 'se_leaving[north]' held.csv
}

@test "each stratum can have its own prior, until a whole value replaces it" {
    variant parameters.csv name,age,value,prior 'severe,old,0.1,"uniform(0.2, 0.3)"'
    sample-scenarios -q -m variant -n 5 </dev/null >drawn.csv
    [ "$(column 'severe[old]' drawn.csv | awk '$1 > 0.2 && $1 < 0.3' | sort -u | wc -l)" = 5 ]
    simulate -q --from 2021-01-01 --outcomes drawn.csv >replayed.csv
    mkdir top
    printf 'key,value\nbase,../variant\n' >top/model.csv
    printf 'name,value\nsevere,0.05\n' >top/parameters.csv
    sample-scenarios -q -m top -n 2 </dev/null >plain.csv
    run ! grep -F 'severe[old]' plain.csv
}
