# Files and pipes as every filter meets them, tried through import and design.
load common

days() {
    printf 'date,icu\n2021-01-01,3\n2021-01-02,4\n'
}

many_rows() {
    design --grid a=1:300:1 --grid b=1:300:1 "$@"
}

@test "gzip is known by its content, in any number of members" {
    { days | head -2 | gzip && days | tail -1 | gzip && head -c 100 /dev/zero; } >in.csv
    import -q in.csv | cmp - <(days)
}

@test "cut-off or damaged gzip is refused" {
    days | gzip >whole.gz
    head -c -3 whole.gz >cut.gz
    refuses 1 "cut off" import cut.gz
    { cat whole.gz && echo 2021-01-03,5; } >more.gz
    refuses 1 "damaged" import more.gz
}

@test "UTF-16 with tabs, as spreadsheets save Unicode text" {
    days | tr , '\t' | iconv -t UTF-16 | import -q | cmp - <(days)
}

@test "only our own streams need their last line break" {
    days | head -c -1 | import -q | cmp - <(days)
    printf 'date,icu,days_left\n2021-01-01,3,1' >own.csv
    import -q own.csv
    refuses 1 "cut off" import < <(cat own.csv)
}

@test "a guess at a code page is one warning that shows its result, however late in the file" {
    printf 'date,icu,note\n2021-01-01,3,Москва\n' | iconv -f UTF-8 -t CP1251 >moscow.csv
    plot -q moscow.csv -o x.svg 2>told
    [ "$(grep -c "warning: moscow.csv, line 2: .*Windows-1252.*'Ìîñêâà'" told)" -eq 1 ]
    { echo future,policy,a,days_left && seq -f '%g,p,1,0' 9000 && printf '\x93\x8c,p,1,0\n'; } |
        regret -q --outcomes a 2>&1 | grep 'warning: .*line 9002: .*Windows-1252'
    printf 'admitted,discharged,died,age,name\n2020-07-01,2020-07-09,0,70,Zo\xeb\n' | stays -q 2>told
    grep "Windows-1252, which gives '\.\.\.'" told
}

@test "-o keeps links and modes, obeys the umask, and compresses" {
    days >in.csv
    ln -s real.csv link.csv
    (umask 027 && import -q -o link.csv in.csv)
    [ -L link.csv ]
    [ "$(stat -c %a real.csv)" = 640 ]
    chmod 604 real.csv
    import -q -o link.csv in.csv
    [ "$(stat -c %a real.csv)" = 604 ]
    import -q -o out.csv.gz in.csv
    gunzip <out.csv.gz | cmp - real.csv
}

@test "-o writes through a named pipe" {
    mkfifo pipe
    days | import -q -o pipe &
    local writer=$!
    cmp pipe <(days)
    wait "$writer"
    [ -p pipe ]
}

@test "a failure leaves the old file, and nothing beside it" {
    mkdir out
    echo old >out/x.csv
    refuses 1 "not a number" import -o out/x.csv < <(days && echo 2021-01-03,x)
    (trap '' XFSZ && ulimit -f 8 && refuses 1 "cannot write out/x.csv" many_rows -o out/x.csv)
    [ "$(ls -A out) $(cat out/x.csv)" = "x.csv old" ]
}

@test "a full disk is reported" {
    refuses 1 "No space left" import -o /dev/full < <(days)
}

@test "a closed pipe ends a filter quietly, even if the signal is ignored" {
    (trap '' PIPE && many_rows -q 2>err.txt | head -1) || true
    [ ! -s err.txt ]
}
