load common

setup_file() {
    cd "$BATS_FILE_TMPDIR" || return
    sample-scenarios -q -m austin -n 16 --seed 7 --min-r2 0 --set end_date=2021-01-15 </dev/null >scenarios.csv
    optimize -q --hold-out 8 --grid 0:120:40 --risk 0.25 scenarios.csv >held.csv
}

# Most pages here are made without gnuplot, which is quicker and leaves their words alone.
# says WORDS ARGUMENT...: the page's text, less its markup, has those words.
says() {
    local want=$1
    shift
    PATH=/nowhere "$(command -v report)" -q "$@" -o page.html 2>warned.txt
    sed 's/<\/t[dh]>/ /g; s/<[^>]*>//g; s/&#39;/'\''/g' page.html >page.txt
    grep -qF -- "$want" page.txt
}

# policy COLUMNS CELLS: a row as optimize writes it.
policy() {
    echo "model,policy,$1,mean_cost,p_over_capacity,p_over_capacity_lo,p_over_capacity_hi,scenarios"
    echo "austin,p,$2,1000,${3:-0.01,0.002,0.03},300"
}

thresholds=threshold_yellow,threshold_orange,threshold_red

@test "held-out scenarios are enough for a whole page that needs nothing else" {
    printf 'date,icu\n2020-10-01,30\n2020-10-02,33\n' >seen.csv
    report -q --data seen.csv --command 'a | b' -o page.html <"$BATS_FILE_TMPDIR/held.csv"
    grep -F 'were <strong>held out' page.html
    grep -F 'always red' page.html
    grep -F '<dt>Seed</dt><dd>7<' page.html
    grep -F "$(report --version | grep -oE '[0-9]+\.[0-9]+\.[0-9]+')" page.html
    grep -F '<pre>a | b</pre>' page.html
    grep -F 'Yang et al. 2020' page.html
    [ "$(grep -oE '(src|srcset|href)="[^"]{5}' page.html | cut -d'"' -f2 | sort -u)" = data: ]
    run -1 grep -E '<script|<link|url\(' page.html
    grep -oP ' src="data:image/svg\+xml;base64,\K[^"]+' page.html >pictures.txt
    [ "$(wc -l <pictures.txt)" -ge 8 ]
    head -n 1 pictures.txt | base64 -d >first.svg
    xmllint --noout first.svg
    grep -F '>observed<' first.svg
}

@test "the figures are those of simulate and summarize" {
    simulate -q "$BATS_FILE_TMPDIR/held.csv" | summarize >summary.csv
    over=$(column p_over_icu summary.csv | awk '{ print $1 * 8 }')
    says "it happens in $over of 8 scenarios. The limit is 25%" "$BATS_FILE_TMPDIR/held.csv"
    near "$(awk '/^Peak in intensive care/ { print $5 }' page.txt)" \
        "$(column peak_icu_mean summary.csv)" 0.5
}

@test "a risk is called held out only when it is" {
    scenarios=$BATS_FILE_TMPDIR/scenarios.csv
    optimize -q --grid 0:120:40 --risk 0.25 "$scenarios" >best.csv
    says 'The limit is 25%. This risk is not held out' best.csv
    says 'This risk is not held out' best.csv "$scenarios" --held-out
    simulate -q --thresholds 10,20,120 "$scenarios" >daily.csv
    says 'not known to be held out' daily.csv
    grep -F 'Go to orange when the 7-day mean of admissions reaches 20.' page.txt
    says 'states that these scenarios were held out' daily.csv --held-out
}

@test "it warns when the interval or the estimate passes the limit, and not otherwise" {
    policy $thresholds 10,20,120 | says 'is 1% (95% interval 0.2% to 3%)'
    run -1 grep -E 'above the limit|does not keep the risk' page.txt
    policy $thresholds 10,20,120 0.04,0.02,0.069 | says 'The risk may be above the limit'
    policy $thresholds 10,20,120 0.2,0.15,0.25 | says 'does not keep the risk within the limit'
}

@test "a policy saved with decimal commas keeps its risk, and a broken risk is refused" {
    policy $thresholds 10,20,120 | tr ,. ';,' | says 'is 1% (95% interval 0.2% to 3%)'
    policy $thresholds 10,20,120 low,0,1 >p.csv
    refuses 1 'p.csv, line 2, column p_over_capacity' report p.csv
}

@test "stages that thresholds remove are not recommended" {
    policy $thresholds 0,30,30 | says 'Stay in yellow while the 7-day mean of admissions is below 30.'
    grep -F 'Go to red when the 7-day mean of admissions reaches 30.' page.txt
    grep -F 'The blue stage is never called for' page.txt
    grep -F 'The orange stage is skipped' page.txt
    run -1 grep -E 'Go to (yellow|orange)|Stay in blue' page.txt
    policy $thresholds 0,0,never | says 'Stay in orange whatever'
    run -1 grep -F 'Go to' page.txt
}

@test "the rest of a policy is put into words" {
    policy $thresholds,leave_red,delay,hold_days,indicator,window,step_date,later_orange \
        10,20,120,90,3,21,icu,5,2020-12-31,50 | says 'the 5-day mean of patients in intensive care'
    grep -F 'Leave it only below 90.' page.txt
    grep -F 'From 1 January 2021 the level is 50.' page.txt
    grep -F 'takes effect 3 days after' page.txt
    grep -F 'at least 21 days' page.txt
}

@test "of a front, the cheapest within the limit is recommended" {
    printf '%s\n' "model,policy,$thresholds,mean_cost,p_over_capacity,scenarios,rank" \
        austin,a,10,20,150,100,0.2,300,1 austin,b,10,20,110,200,0.04,300,2 \
        austin,c,10,20,70,300,0,300,3 | says 'Go to red when the 7-day mean of admissions reaches 110.'
}

@test "with both limits, a path that passes either counts once" {
    printf '%s\n' policy,scenario,date,stage,icu,hospitalized,icu_capacity,bed_capacity,constraint,model \
        10/20/120,{1\,2020-10-08\,blue\,9\,9,2\,2020-10-08\,blue\,1\,99,3\,2020-10-08\,blue\,9\,99,4\,2020-10-08\,blue\,1\,9},5,50,both,austin |
        says 'ICU or hospital capacity is 75%'
}

@test "a hostile label stays text in the page" {
    label=$'<script>a()</script> "q" `touch ran` $(touch ran)\n%s'
    printf 'policy,stage\n"%s",red\n' "${label//\"/\"\"}" >others.csv
    report -q "$BATS_FILE_TMPDIR/held.csv" --policy others.csv --title "$label" --command "$label" \
        -o page.html
    run -1 grep '<script' page.html
    for path in '//h1' '//pre' '//table[@class="figures stacks"]//tr[2]/th'; do
        [ "$(xmllint --html --xpath "string($path)" page.html 2>/dev/null)" = "$label" ]
    done
    [ ! -e ran ]
}

@test "a region's own values are listed, though they name no source" {
    init -q region --population 500000 --icu-capacity 77 >/dev/null
    sed -i 's/^red,10000,learnt/red,10000,0.61/' region/stages.csv
    policy $thresholds 1,2,3 | sed 's/^austin/region/' >best.csv
    says "the model's own files" best.csv
    grep -E '^icu_capacity 77 ' page.txt
    grep -E '^total_population 500,000 ' page.txt
    grep -E '^reproduction_red 0.61 ' page.txt
    run -1 grep '^grid_policies' page.txt
}

@test "without gnuplot the page says that it has no pictures" {
    says 'This page has no pictures' "$BATS_FILE_TMPDIR/held.csv"
    grep -F 'install gnuplot-nox' warned.txt
    run -1 grep '<img' page.html
}

@test "a failure upstream leaves no page" {
    : >empty.csv
    refuses 1 'empty' report empty.csv -o page.html
    head -c 2000 "$BATS_FILE_TMPDIR/held.csv" >cut.csv
    refuses 1 'cut.csv' report cut.csv -o page.html
    printf 'a,b\n1,2\n' >t.csv
    refuses 1 'not a stream that report knows' report t.csv -o page.html
    policy $thresholds 1,2,3 | sed 's/^austin/houston/' >other.csv
    refuses 1 'one at a time' report "$BATS_FILE_TMPDIR/held.csv" other.csv -o page.html
    [ ! -e page.html ]
}

@test "fewer beds are fewer under every limit" {
    region_over "$ROOT/tests/cli/town" wards icu_capacity,never bed_capacity,never
    printf '%s\n' name,output,capacity 'children,icu[young],1000' >wards/limits.csv
    sample-scenarios -q -m wards -n 4 </dev/null | simulate -q >daily.csv
    peak=$(summarize --by scenario daily.csv | column 'peak_icu[young]' | sort -g | tail -n 1)
    sample-scenarios -q -m wards -n 4 --set children_capacity="$peak" </dev/null >full.csv
    says 'All is as assumed 0%' full.csv
    grep -E '^20% fewer beds.* [1-9][0-9]*%too high' page.txt
    [ "$(report --list-what-ifs -m wards | column children_capacity | grep -c inherited)" = 1 ]
    # A capacity that is partly another is cut too.
    printf '%s\n' name,output,capacity 'spare,icu[old],never' "children,icu[young],\"min(spare_capacity, $peak)\"" >wards/limits.csv
    sample-scenarios -q -m wards -n 4 </dev/null >full.csv
    says 'All is as assumed 0%' full.csv
    grep -E '^20% fewer beds.* [1-9][0-9]*%too high' page.txt
}

@test "caveats reach the first screen in plain words, and stand whole at the end" {
    caveat='stay_factor is at its bound; peaks may be too low; raise severity_factor; or give --until'
    policy $thresholds,caveats "1,2,3,$caveat" | says 'Caveat: stay factor is at its bound; peaks may be too low.'
    grep -F "$caveat" page.txt
    sed '/Recommendation/q' page.txt >first.txt
    run -1 grep -e _factor -e --until first.txt
}

@test "a risk that the beds alone make is not called that of the ICU" {
    printf '%s\n' policy,scenario,date,stage,icu,hospitalized,icu_capacity,bed_capacity \
        own,{1\,2020-10-08\,blue\,1\,99,2\,2020-10-08\,blue\,1\,9},5,50 | says 'any constrained capacity is 50%'
}

@test "the four weeks start after history, even in a summary that counts it" {
    simulate -q --from 2020-09-01 "$BATS_FILE_TMPDIR/held.csv" | summarize --history |
        says 'Four weeks to 4 November 2020'
}
