load common

setup_file() {
    cd "$BATS_FILE_TMPDIR" || return
    printf 'policy,threshold_yellow,threshold_orange,threshold_red\nusual,10,20,120\nstrict,0,30,30\n' >policies.csv
    simulate -q -m austin -n 4 --policy policies.csv --from 2020-09-20 --until 2020-12-01 \
        </dev/null >daily.csv
}

# words FILE: the text of a well-formed SVG, a line for each line drawn.
words() {
    xmllint --noout "$1"
    xmllint --xpath '//*[local-name()="text"]/text()' "$1" |
        sed 's/&lt;/</g; s/&gt;/>/g; s/&amp;/\&/g; s/\xe2\x81\xa0//g'
}

# draws WORDS ARGUMENT...: the picture has a line with those words.
draws() {
    local want=$1
    shift
    plot -q "$@" -o drawn.svg
    words drawn.svg >drawn.txt
    grep -qF -- "$want" drawn.txt
}

@test "each stream is recognised by its header" {
    daily=$BATS_FILE_TMPDIR/daily.csv
    draws 'ICU census (patients)' "$daily"
    summarize "$daily" | draws 'Days in each stage'
    summarize --by date "$daily" | draws '90% of scenarios'
    summarize --by scenario "$daily" | draws 'capacity of 331'
    printf 'date,indicator,stage,threshold_b\n2020-01-01,1,a,5\n2020-01-02,7,b,5\n' | draws 'b 5+'
    printf 'threshold_a,threshold_b,mean_cost,p_over_capacity\n1,2,9,0\n3,4,5,0.1\n' | draws '3/4'
    printf 'strategy,a_regret,b_regret,dominated\nx,1,2,0\ny,2,1,0\n' | draws 'The Pareto front'
    printf 'future,strategy,a_regret\n1,x,0\n2,x,3\n' | draws 'middle half'
    printf 'seed_day,beta,sse,se_beta\n1,0.3,9,0.1\n2,0.4,5,0.1\n' | draws 'least error, at 2'
    printf 'date,icu\n2020-12-30,4\n2021-01-02,6\n' | draws '2021'
    printf 'admitted,discharged,age,died\n2020-07-01,2020-07-09,old,1\n2020-07-03,2020-07-04,young,0\n' |
        stays | draws 'young'
    printf 'area,population,deaths,svi\nn,4100,1,0.1\ne,2800,5,0.8\ns,3500,2,0.5\n' |
        vulnerability | draws 'least-squares line'
}

@test "--kind draws another picture of the same stream" {
    daily=$BATS_FILE_TMPDIR/daily.csv
    draws '2 of 4 scenarios' "$daily" --kind spaghetti --paths 2
    draws 'Days until ICU capacity is passed' "$daily" --kind capacity
    printf 'output,from,until,lo,hi\nicu,2020-10-01,2020-10-30,5,90\n' >targets.csv
    draws 'target band' "$daily" --kind calibration --data targets.csv
    printf 'scenario,a,b,r2\n1,1,5,0.9\n2,2,3,0.8\n' | draws 'Pairs of parameters' --kind pairs
    printf 'strategy,a_regret,b_regret,dominated\nx,1,2,0\ny,7,9,1\n' | draws 'Regret in b' --kind parallel
    printf 'future,strategy,a_regret,b_regret\n1,x,0,1\n1,y,3,0\n' | draws 'Regret in each' --kind regret
}

@test "threshold bands follow the policy, and a removed stage has none" {
    daily=$BATS_FILE_TMPDIR/daily.csv
    draws 'red 30+' "$daily" --policy "$BATS_FILE_TMPDIR/policies.csv" --where policy=strict \
        --series admissions
    run -1 grep -E 'orange|blue|usual' drawn.txt
    draws 'orange 20+' "$daily" --thresholds 10,20,120 --where policy=usual --series admissions
}

@test "a fit is simulated and drawn against its data" {
    printf 'model,beta,history_end,sse,r2_icu\naustin,0.069,2020-06-01,10,0.9123\n' >fit.csv
    printf 'date,icu\n2020-05-01,30\n2020-05-02,33\n' >seen.csv
    draws 'R² 0.912' fit.csv --data seen.csv
    grep -x observed drawn.txt
    grep -x fitted drawn.txt
}

@test "the extension picks the format, and a terminal gets characters" {
    printf 'week,beds\n1,2\n2,5\n' >t.csv
    plot t.csv -o t.png --width 300
    plot t.csv -o t.PDF --width 300
    [ "$(head -c 4 t.png | tail -c 3)" = PNG ]
    [ "$(head -c 4 t.PDF)" = %PDF ]
    plot t.csv | xmllint --noout -
    script -qec 'plot t.csv' /dev/null >screen.txt </dev/null
    grep -F '***' screen.txt
    grep -w beds screen.txt
    refuses 2 'end it in .svg' plot t.csv -o t.jpg
}

@test "a hostile label comes out as its text and runs nothing" {
    cat >labels.txt <<'EOF'
<script>a()</script>
"a" 'b' \n x_1^2 @c
`touch ran`
$(touch ran)
100%s %d {/:Bold x}
&#x3c;b &#xZ; ]]> &amp;
END
";system "touch ran
EOF
    {
        echo 'name,count'
        sed 's/"/""/g; s/.*/"&",1/' labels.txt
        printf '"two\n!touch ran",2\n'
    } >t.csv
    printf 'two\n!touch ran\n' >>labels.txt
    plot t.csv -o axis.svg
    plot t.csv --x count --y count --by name -o legend.svg
    plot t.csv --x count --y count --panel name -o panels.svg
    for picture in axis legend panels; do
        words $picture.svg >got.txt
        run -1 grep -vxFf got.txt labels.txt
        run -1 grep '<script' $picture.svg
    done
    plot t.csv --title "$(cat labels.txt)" --format txt >title.txt
    grep -F "$(sed -n 3p labels.txt)" title.txt
    [ ! -e ran ]
}

@test "gnuplot's start-up file is not read" {
    echo 'system "touch ran"' >.gnuplot
    printf 'a,b\n1,2\n' | HOME=$PWD plot -o t.svg
    [ ! -e ran ]
}

@test "without gnuplot it says what to install and writes nothing" {
    printf 'a,b\n1,2\n' >t.csv
    refuses 1 'install gnuplot-nox' env PATH=/nowhere "$(command -v plot)" t.csv -o t.svg
    [ ! -e t.svg ]
}

@test "digits after punctuation stay as they are" {
    printf 'a,b\n1,2\n' | draws 'ICU (90%) 1-7 ±3' --title 'ICU (90%) 1-7 ±3'
}

@test "a gnuplot that garbles text or cuts the picture off gives an error and no file" {
    printf 'a,b\n1,2\n' >t.csv
    mkdir garbles cuts
    real=$(command -v gnuplot)
    printf '#!/bin/sh\nsed s/050/051/g | %s "$@"\n' "$real" >garbles/gnuplot
    printf '#!/bin/sh\n%s "$@" >whole && head -c 900 whole\n' "$real" >cuts/gnuplot
    chmod +x ./*/gnuplot
    refuses 1 'garbles text' env PATH="$PWD/garbles:$PATH" plot t.csv -o t.svg
    for format in svg png pdf; do
        refuses 1 'cut off' env PATH="$PWD/cuts:$PATH" plot t.csv -o t.$format
    done
    [ "$(echo t.*)" = t.csv ]
}

@test "what cannot be drawn is refused" {
    daily=$BATS_FILE_TMPDIR/daily.csv
    : >empty.csv
    refuses 1 'empty' plot empty.csv
    head -n 1 "$daily" >header.csv
    refuses 1 'no rows' plot header.csv
    head -n 30 "$daily" >cut.csv
    refuses 1 'cut.csv' plot cut.csv
    refuses 1 "no series 'icy'" plot "$daily" --series icy
    refuses 1 'no row is left' plot "$daily" --where policy=other
    refuses 2 "no kind of picture 'pie'" plot "$daily" --kind pie
    refuses 1 'needs the rows of trigger' plot "$daily" --kind stages
    printf 'a,b,c\n1,2,3\n2,x,4\n' >t.csv
    refuses 1 '--x and --y' plot t.csv
    refuses 1 't.csv, line 3, column b' plot t.csv --x a --y b
}

@test "a forecast is drawn by the week, after the recent counts and over earlier years" {
    echo region,series,origin,horizon,date,median,p5,p25,p75,p95,basis,model >forecast.csv
    printf '%s,austin\n' {North,South},{admissions,icu},2021-01-02,{1\,2021-01-09,2\,2021-01-16},700,500,600,800,900,fitted \
        >>forecast.csv
    printf 'date,admissions\n' >counts.csv
    for week in {0..60}; do
        echo "$(date -u -d "2019-11-09 + $week weeks" +%F),$((600 + week))"
    done >>counts.csv
    plot -q forecast.csv --data counts.csv --thresholds 50,100,110 -o forecast.svg
    words forecast.svg >words.txt
    for text in North South 'Weekly admissions' 'earlier years' observed 'orange 700+'; do
        grep -F "$text" words.txt
    done
    refuses 1 "no series 'deaths' to draw; use admissions, icu" \
        plot forecast.csv --series deaths --where region=North -o none.svg
}

@test "each limit and each series is drawn under its own name, and in its own units" {
    region_over "$ROOT/tests/cli/town" wards lag_admissions,3
    printf '%s\n' name,output,capacity 'children,icu[young],5' >wards/limits.csv
    simulate -q -m wards -n 2 </dev/null | draws 'Days until children capacity' --kind capacity
    printf '%s\n' series,horizon,relative_wis,coverage_90,coverage_50 {icu\,{1,all}\,0.5,ward\,{1,all}\,2},0.9,0.5 |
        draws 'it is 0.50 for icu'
    printf 'model,sse\nwards,1\n' | draws '3-day lag' --series 'admissions[young]'
    printf '%s\n' series,origin,date,days,median,p5,p25,p75,p95,capacity icu,2021-01-02,2021-01-{09,16},1,2,1,1,3,3, \
        admissions,2021-01-02,2021-01-{09,16},7,20,10,10,30,30,100 | draws 'Weekly admissions'
    grep -x 600 drawn.txt
}
