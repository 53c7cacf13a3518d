# Models that do not say what their author meant.
load common
load town

setup_file() { :; }

@test "a region's stage without a reproduction number is refused, however the gap is spelt" {
    region_over covid-region place total_population,500000 start_date,2021-01-01
    for gap in '' NaN n/a NA -; do
        printf 'stage,cost,reproduction\nblue,1,%s\nred,100,0.8\n' "$gap" >place/stages.csv
        refuses 1 'stages.csv, line 2, column reproduction' simulate -m place </dev/null
    done
}

@test "another stage value that is left empty gets a warning, unless it says inherited" {
    variant stages.csv stage,cost,kappa,threshold mild,0,0, strict,10,,20
    simulate -q -m variant </dev/null 2>err >empty.csv
    grep -q 'warning: .*line 3.*strict has no value, so kappa stays' err
    variant stages.csv stage,cost,kappa,threshold mild,0,0, strict,10,inherited,20
    simulate -q -m variant </dev/null 2>err | cmp - empty.csv
    [ ! -s err ]
}

# model COMPARTMENTS FLOWS OUTPUTS [STRATA]: a model in ./m, from rows parted by semicolons.
model() {
    rm -rf m
    mkdir m
    printf 'key,value\ntitle,A test\n' >m/model.csv
    printf 'name,value\nstart_date,2022-03-01\nend_date,2022-04-30\n' >m/parameters.csv
    tr ';' '\n' <<<"name,initial,dimensions;$1" >m/compartments.csv
    tr ';' '\n' <<<"name,from,to,kind,rate;$2" >m/flows.csv
    tr ';' '\n' <<<"name,value;$3" >m/outputs.csv
    [ -z "${4-}" ] || tr ';' '\n' <<<"dimension,level;$4" >m/strata.csv
}

# doubts MODEL PATTERN: a run and the check alone give the same one warning.
doubts() {
    simulate -q -m "$1" --deterministic </dev/null 2>err >days.csv
    cat err
    describe -q -m "$1" --check </dev/null 2>&1 >checked.csv | sed s/^describe/simulate/ | cmp - err
    [ "$(wc -l <err)" -eq 1 ] && grep -q "warning: .*$2" err
}

# passes MODEL [OPTION...]
passes() {
    simulate -q --deterministic -m "$@" </dev/null 2>err >days.csv
    describe -q --check -m "$@" </dev/null 2>>err >checked.csv
    cat err
    [ ! -s err ]
}

@test "a factor of 0 does not hide what is not a number" {
    for value in '0 * (Empty / Empty)' '(1 + log(Empty - 1)) * 0' '0 * sum(Full * Empty / Empty)'; do
        model 'Full,5,;Empty,0,' 'none_,Full,Empty,,0' "x,$value"
        refuses 1 'x is not a number' simulate -m m </dev/null
    done
    model 'Full,5,;Empty,0,' 'move,Full,Empty,,0 * (Empty / Empty)' 'x,Full'
    refuses 1 'the rate of move is not a number' simulate -m m </dev/null
    model 'Full,5,' 'loss,Full,,,0' 'x,2 + 0 * (Full / Full)'
    [ "$(simulate -q -m m </dev/null | column x | sort -u)" = 2 ]
}

@test "a date is refused where a number is wanted" {
    for row in icu_capacity,,2021-02-03 bed_capacity,,start_date beta,,2021-02-03 icu_capacity,2021-03-01,2021-02-03; do
        variant parameters.csv name,from,value "$row"
        refuses 1 'is a date, and a number is wanted' simulate -m variant </dev/null
    done
    variant stages.csv stage,cost,kappa mild,0,0 strict,2021-02-03,0.5
    refuses 1 'line 3, column cost' simulate -m variant </dev/null
    variant flows.csv name,rate discharge,2021-02-03
    refuses 1 'is a date' simulate -m variant </dev/null
    variant compartments.csv name,initial R,2021-02-03
    refuses 1 'is a date' simulate -m variant </dev/null
}

@test "the built-in models pass every check" {
    for name in $(describe -q </dev/null | grep -v 'A part to stack' | cut -d, -f1 | tail -n +2); do
        describe -q -m "$name" --check </dev/null >checked.csv 2>err
        cat err
        [ ! -s err ]
    done
    passes "$TOWN"
}

@test "stages out of order are told by their cost and by what they do" {
    variant stages.csv stage,cost,kappa mild,0,0 strict,10,0.6 medium,1.1,0.25
    doubts variant 'medium comes after strict .* costs less and transmits more'
    variant stages.csv stage,cost,kappa mild,0,0 medium,1.1,0.25 strict,10,0.06
    doubts variant 'strict comes after medium .* but it transmits more'
    variant stages.csv stage,cost,kappa mild,0,0 medium,1,0.25 strict,10,0.6 Total,11,0.85
    doubts variant "Total looks like a spreadsheet's sum"
    printf 'stage,cost,kappa\nmild,0,0\nmedium,11,0.25\nstrict,10,0.6\n' >variant/stages.csv
    doubts variant 'but it costs less;'
    echo allow,stage_order >>variant/model.csv
    passes variant
}

@test "a stage that only speeds up discharges is in order" {
    variant stages.csv stage,cost,haste mild,0,1 strict,5,2
    printf 'name,value\nhaste,1\n' >variant/parameters.csv
    printf 'name,rate\ndischarge,haste / 8\n' >variant/flows.csv
    passes variant
}

@test "a pipe tells of a model once, and of its stages where they are used" {
    variant stages.csv stage,cost,kappa mild,0,0 medium,1.1,0.7 strict,10,0.6
    printf 'name,initial\nR,3\n' >variant/compartments.csv
    sample-scenarios -q -m variant -n 4 </dev/null 2>sampled |
        optimize -q --grid 0:20:10 --hold-out 2 2>searched | simulate -q --outcomes 2>ran >outcomes.csv
    grep -q 'the initial R' sampled
    grep -q 'transmits more' searched
    run ! grep 'the initial R' searched
    run ! grep 'the initial R\|transmits more' ran
}

# mixing TABLE: 2,000 children and 6,000 adults.
mixing() {
    model 'S,people,;I,people / 1000,;R,0,' \
        'infection,S,I,,"0.03 * sum(contacts * contact(I / people), contact_age)";recovery,I,R,,0.2' \
        'cases,infection' 'age,child;age,adult'
    printf 'age,people\nchild,2000\nadult,6000\n' >m/population.csv
    tr ';' '\n' <<<"$1" >m/contacts.csv
}

@test "contacts that do not balance are told, and a transposed table is named as that" {
    mixing 'age,child,adult;child,8,6;adult,2,9'
    passes m
    mixing 'age,child,adult;child,8,2;adult,6,9'
    doubts m 'do not balance: group \[adult\] has 36036 with \[child\], which has 4004 .* transposed'
    mixing 'age,contact_age,contacts;child,child,8;child,adult,18;adult,child,2;adult,adult,9'
    doubts m 'do not balance.*scale them'
    echo allow,unbalanced_contacts >>m/model.csv
    passes m
}

@test "a symmetric table balances only as a rate for each pair of people" {
    mixing 'age,child,adult;child,8,4;adult,4,9'
    doubts m 'do not balance'
    sed -i 's|contact(I / people)|contact(I) / 4000|' m/flows.csv
    passes m
}

@test "the built-in contacts are told of when a folder transposes them" {
    mkdir turned
    printf 'key,value\nbase,austin\n' >turned/model.csv
    sed '1s/age,contact_age/contact_age,age/' "$ROOT/data/models/covid/contacts.csv" >turned/contacts.csv
    doubts turned 'transposed'
}

@test "people are not counted once for each level in silence" {
    strains='strain,x;strain,y;strain,z'
    cases="Well,500,none;Ill,6 * (strain == 'y'),"
    for sum in 'Well + Ill' '600 - Ill' 'sum(Well) + Ill' 'sum(2 * Well + Ill)' 'sum(Ill / (Well + Ill))'; do
        model "$cases" 'cure,Ill,Well,,0.1' "people,$sum" "$strains"
        doubts m 'outputs.csv, line 2.* lacks the dimension strain is counted once for each'
    done
    for sum in 'Well + sum(Ill)' 'Ill / (Well + sum(Ill))' 'Ill / (Ill + 1e-9)' 'highest(sum(Ill) - Ill)'; do
        model "$cases" 'cure,Ill,Well,,0.1' "people,$sum" "$strains"
        passes m
    done
}

@test "an inflow or an initial value that lacks a dimension is told, unless it says what it means" {
    strains='strain,x;strain,y;strain,z'
    for kind in amount transfer; do
        model 'Ill,0,' "seeding,,Ill,$kind,2" 'ill,Ill' "$strains"
        doubts m 'the flow seeding lacks the dimension strain.* each of its 3 levels'
    done
    model 'Ill,6,' 'seeding,,Ill[z],amount,2' 'ill,Ill' "$strains"
    doubts m 'the initial Ill lacks the dimension strain'
    echo allow,unlike_dimensions >>m/model.csv
    passes m
    model 'Ill,2 + 0 * strain,' "seeding,,Ill,amount,2 * (strain == 'z')" 'ill,Ill' "$strains"
    passes m
    near "$(column ill days.csv | tail -1)" 126 1e-9
    model 'Ill,6,' 'seeding,,Ill,amount,2' 'ill,Ill' 'strain,only'
    passes m
    echo allow,anything >>m/model.csv
    refuses 1 "no check 'anything'" simulate -m m </dev/null
}

@test "a step that is too long is found by halving it" {
    model 'N,1000,' 'growth,,N,amount,0.9 * N;loss,N,,,1' 'n,N'
    doubts m 'the step is too long: n changes by 2[0-9]% from 10 to 20 steps'
    # A step of dt multiplies N by 0.9 dt + exp(-dt).
    near "$(column halved_total checked.csv)" \
        "$(awk 'BEGIN { r = (0.045 + exp(-0.05)) ^ 20; printf "%.6f", 1000 * (1 - r ^ 61) / (1 - r) }')" 1e-3
    passes m --set steps_per_day=1000
    near "$(column n days.csv | tail -1)" 2.479 0.1 # 1000 exp(-6)
    echo method,ode >>m/model.csv
    passes m
}

@test "a stay in phases lasts as long as it says, or a warning says why not" {
    model "H,100 * (phase == '1'),;Out,0,none" 'onward,H,H[phase=next],,1;leave,H[4],Out,,1' 'beds,H' \
        'phase,1;phase,2;phase,3;phase,4'
    doubts m 'the stay that begins in H lasts 4.2 days, not 4,'
    sed -i 's/,,1$/,linear,1/' m/flows.csv
    echo steps_per_day,1 >>m/parameters.csv
    echo allow,long_step >>m/model.csv
    passes m
    near "$(column total checked.csv)" 400 1e-6
}

@test "births are not infections, and cases that come from outside are" {
    sir='S,99990,;I,10,;R,0,'
    life='recovery,I,R,,0.199;age_s,S,,,0.001;age_i,I,,,0.001;age_r,R,,,0.001'
    for births in 'birth,,S,amount,0.001 * (S + I + R)' \
        'birth,,S,amount,0.0009 * (S + I + R);dosed,,R,amount,0.0001 * (S + I + R);waning,R,S,,0.01'; do
        model "$sir" "infection,S,I,,0.6 * I / (S + I + R);$life;$births" 'cases,infection'
        near "$(reproduction -q -m m </dev/null | column r0)" 3 1e-5
    done
    model 'I,10,' 'offspring,,I,amount,0.3 * I;recovery,I,,,0.2' 'cases,offspring'
    near "$(reproduction -q -m m </dev/null | column r0)" 1.5 1e-5
}

@test "a model's own advice is told before a run" {
    variant checks.csv value,upper,level,message 'severe,0.05,warning,{100 * highest(severe)}% is a lot'
    doubts variant '10% is a lot'
}

@test "an amount that takes more people than there are stops the equations" {
    model 'Stock,25,' 'use,Stock,,amount,10' 'left,Stock'
    echo method,ode >>m/model.csv
    refuses 1 'what the flow use leaves in Stock is -1' simulate -m m </dev/null
    grep -q 'on 2022-03-03' refused.err
    # On the last step of all, and on the only day that the flow runs.
    sed -i 's/amount,10/amount,30 * (day == 0)/' m/flows.csv
    refuses 1 'the flow use' simulate -m m --set steps_per_day=1 --until 2022-03-01 </dev/null
}

@test "an amount that ends with its source runs on" {
    for rate in '"min(10, Stock)"' '10 * (day < 2)'; do
        model 'Stock,20,' "use,Stock,,amount,$rate" 'left,Stock'
        echo method,ode >>m/model.csv
        near "$(simulate -q -m m </dev/null | column left | tail -1)" 0 1e-9
    done
}

@test "a stage with a reproduction number is compared with the learnt ones as they were fitted" {
    init new --population 2168316 --icu-capacity 331 >/dev/null 2>&1
    # The fit puts yellow near 0.9 and red near 0.6. Unfitted, they are at 1.4 and 0.9.
    fit -q -m new --set reproduction_orange=0.75 "$ROOT/data/examples/synthetic-hospital.csv" 2>err >fit.csv
    simulate -q --stage red --outcomes fit.csv 2>>err >out
    run -1 grep 'transmits more' err
    simulate -q --stage red --outcomes --set reproduction_orange=1.15 fit.csv 2>err >out
    grep 'the stage orange comes after yellow.*transmits more' err
}

@test "stages may be given by their reproduction numbers or by their effects, but not by neither" {
    init new --population 500000 >/dev/null 2>&1
    said() {
        printf '%s\n' "$@" >new/stages.csv
        simulate -q -m new --stage red --outcomes </dev/null >out 2>err
    }
    said stage,cost,reproduction blue,1,1.75 red,100,0.75
    [ ! -s err ]
    said stage,cost,effect,effect_sd blue,1,1,0 red,100,0.5,0.1
    [ ! -s err ]
    said stage,cost,effect blue,1,1 red,100,0.5
    grep "no column 'effect_sd'" err
    said stage,cost,reproduction blue,1,learnt red,100,learnt
    grep "no column 'effect'" err
}

@test "a name that differs from a stage's own in letter case takes nothing from the stage" {
    region_over covid-region plain
    cp "$ROOT/data/models/covid-region/stages.csv" plain
    cp -r plain other
    echo reproduction_Red,0.5 >>other/parameters.csv
    red() { reproduction -q --days 1 -m "$1" </dev/null | column r_effective | tail -1; }
    [ "$(red other)" = "$(red plain)" ]
    rm other/stages.csv
    describe -m other </dev/null 2>&1 >/dev/null | grep "nothing uses the parameter 'reproduction_Red'; did you mean reproduction_red"
}

@test "a row that ends before it starts is named, and a bound of NA is no bound" {
    region_over covid-region m
    printf '%s\n' name,value,from,until imported,0.1,2020-12-01,2020-11-01 >m/parameters.csv
    printf '%s\n' value,lower,upper,must 'imported,0,NA,not be negative' >m/checks.csv
    simulate -m m --outcomes </dev/null 2>err >out
    grep 'line 2, column until: the row ends before it starts' err
    refuses 1 'must not be negative' simulate -m m --set imported=-1e-9 </dev/null
}
