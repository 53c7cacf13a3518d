# shellcheck disable=SC2016 # names that look like shell
load common
load weekly

# counts REGION COUNT...: weekly admissions from 4 November 2023.
counts() {
    local day=0 count
    for count in "${@:2}"; do
        echo "$(date -d "2023-11-04 + $day days" +%F),$1,$count"
        day=$((day + 7))
    done
}

quick() {
    weekly MODEL=diseases/influenza SCENARIOS=20 OPTIMIZE='--grid 100,never' "$@"
}

@test "split-regions gives every name a folder of its own, which no other region's rows change" {
    printf '%s\n' region,n TX,1 tx,2 "Côte d'Or,3" 'Cote d Or,4' ../up,5 '"a, $(b) %",6' 東京,7 >regions.csv
    printf '%s\n' date,region,a,b 2024-01-06,TX,1, 2024-01-06,tx,2,3 2024-01-06,other,4,5 >counts.csv
    split-regions --into all --data counts.csv regions.csv | cut -d, -f1 | tail -n +2 >folders
    [ "$(grep -xE 'all/[A-Za-z0-9_][A-Za-z0-9_-]*' folders | sort -fu | wc -l)" = 7 ]
    [ "$(xargs <all/TX/observed.csv)" = 'date,region,a 2024-01-06,TX,1' ]
    # Thresholds in force lie in these folders, so no release may rename one.
    [ "$(<all/C-te-d-Or_ac60fed6/name)" = "Côte d'Or" ]
    [ ! -s all/C-te-d-Or_ac60fed6/observed.csv ]
    echo TX,8 >>regions.csv
    refuses 1 'line 9, column region: TX is repeated' split-regions --into all regions.csv
}

@test "the stage and its hold carry over, thresholds stay, and only changed regions run" {
    local rising=(20 25 30 40 50 65 80 105)
    printf '%s\n' region,population,icu_capacity A,1000000,500 B,1000000,500 >regions.csv
    mkdir -p out/weekly/regions/{A,B}
    # A row as optimize wrote it in another week, per day: 98, 350 and 700 a week.
    printf '%s\n' threshold_yellow,threshold_orange,threshold_red,start_stage,days_held,history_end,icu_capacity \
        14,50,100,red,1,2023-01-07,1 | tee out/weekly/regions/{A,B}/policy.csv >own.csv
    { echo date,region,admissions && counts A "${rising[@]}" && counts B 9 8 9 7 9 8 9 8; } >download.csv
    quick TODAY=2023-12-27
    [ "$(week A stage previous_stage changed value thresholds unit)" = 'yellow blue yes 105 98/350/700 per week' ]
    [ "$(week B stage changed stale status p_over_capacity)" = 'blue no no ok 0' ]
    [ ! -e out/weekly/hub-flusight.csv ]
    cp -r out first
    touch download.csv
    quick TODAY=2023-12-28 2>&1 | grep 'running 0 of 2'
    diff -r -x import.log first out
    # With no risk to rank by, a region that failed may come first.
    printf 'last_date,caveats\n2024-06-01,shared\n' >first/weekly/regions/B/risk.csv
    printf '%s\n' folder,region nowhere,A first/weekly/regions/B,B | overview -q >page.html
    grep '<b>1</b> in .*blue' page.html
    grep '<li>shared</li>' page.html

    # Last week's count is revised below the threshold, yet that stage was called, and must hold.
    rising[7]=90
    { echo date,region,admissions && counts A "${rising[@]}" 70 && counts B 9 8 9 7 9 8 9 8; } >download.csv
    quick TODAY=2024-01-03 2>&1 | grep 'running 1 of 2'
    [ "$(week A stage changed stage_since data_date)" = 'yellow no 2023-12-24 2023-12-30' ]
    [ "$(week B stale data_date)" = 'yes 2023-12-23' ]
    [ "$(tail -n 2 out/weekly/regions/A/counts.csv | xargs)" = '2023-12-24,A,,yellow 2023-12-30,A,70,yellow' ]
    head -n 1 out/weekly/regions/A/fit.csv | grep -q stage_record
    cmp own.csv out/weekly/regions/A/policy.csv

    counts A "${rising[@]}" 70 60 | tail -n 1 >>download.csv
    sed -i /^B/d regions.csv
    quick TODAY=2024-01-10 RENEW=yes
    [ "$(week A stage changed chosen_on thresholds)" = 'blue yes 2024-01-07 never/never/never' ]
    cmp own.csv out/weekly/regions/A/policy-before.csv
    [ "$(xargs <out/weekly/regions/A/record.csv)" = 'date,stage 2023-12-24,yellow 2024-01-07,blue' ]

    run -2 quick TODAY=2023-12-27
    [[ $(week A status stage error) == 'failed blue '*'after the counts end'* ]]
}

@test "bad regions and no feasible policy are shown, and users' text stays text" {
    local odd="L'Île/<i>\$(x) %"
    init 'our model' --disease influenza --population 1000 --icu-capacity 1 >/dev/null
    sed -i 's/Life as usual[^,]*/"<script>Say ""hi"", then wait"/' 'our model/stages.csv'
    printf '%s\n' region,population,icu_capacity "$odd,1000000,500" TX,1000000,1 typo,1000,5 absent,1000,5 >regions.csv
    { echo date,region,admissions && counts "$odd" 9 8 9 7 9 8 9 8 && counts TX 50 60 70 80 90 99 110 120 &&
        counts typo 1 2 x; } >download.csv
    run -2 quick TODAY=2023-12-27 MODEL='our model'
    [ "$(tail -n +2 out/weekly/stages.csv | cut -d, -f1,3 | paste -sd' ')" = "TX,infeasible $odd,ok absent,failed typo,failed" ]
    [[ $(week typo error) == *"line 20, column admissions: 'x' is not a number"* ]]
    [ "$(week TX thresholds changed p_over_capacity)" = ' no 1' ]
    [ ! -e out/weekly/regions/TX/policy.csv ]
    [ "$(week "$odd" action)" = '"<script>Say ""hi"", then wait"' ]
    [ -s "out/weekly/$(week "$odd" brief)" ]
    grep -qF 'L&#39;Île/&lt;i&gt;$(x) %</a>' out/weekly/index.html
    run -1 grep -E '<script|<i>' out/weekly/index.html out/weekly/regions/*/brief.html
    [ "$(column location out/weekly/hub-flusight.csv | sort -u)" = 48 ]
    [ ! -e out/weekly/hub-covid.csv ]

    cp out/weekly/stages.csv kept.csv
    echo '<html>Service unavailable</html>' >download.csv
    run -2 quick
    cmp kept.csv out/weekly/stages.csv
}

@test "a forecast's paths give its quantiles and its hub file" {
    { echo date,region,admissions && counts TX 50 60 70 80 90 99 110 120 && counts UT 5 6 7 8 9 9 9; } >counts.csv
    set -- -q -m diseases/influenza -n 40 counts.csv
    forecast --each-path "$@" >paths.csv
    forecast --from-paths paths.csv | cmp - <(forecast "$@")
    forecast --from-paths --hubverse paths.csv | cmp - <(forecast --hubverse "$@")
    sed 3d paths.csv | refuses 1 'week 1 should come here' forecast --from-paths --hubverse
    refuses 1 path_1 forecast --from-paths counts.csv
    refuses 2 'does not model' forecast --from-paths --hubverse --hub covid paths.csv
    sed '1s/admissions/admissions[covid]/' counts.csv >covid.csv
    refuses 3 'rest on counts' forecast -m diseases/respiratory -n 10 --hubverse --hub rsv covid.csv
    counts VT 1 2 3 2 >>counts.csv
    forecast --hubverse "$@" 2>&1 >/dev/null | grep 'left out VT, whose forecast ends before the round'
}
