#!/bin/bash
# Which degrees reach an accuracy soonest? Sweeps p and r on a Petrov service with curl and jq, prints the
# finest level of each member, and saves the whole table.
#
#     sweep.sh [TABLE.csv]
#
# PETROV_URL is the service's address, and PETROV_TOKEN its token if it has one. A dropped connection or a
# restart of the service only delays the script.
set -euo pipefail

url=${PETROV_URL:-http://127.0.0.1:8080}
table=${1:-sweep.csv}
reply=$(mktemp)
trap 'rm -f "$reply"' EXIT

# call PATH [CURL OPTION]...: prints the reply once it has arrived whole. Tries for about five minutes.
call() {
    local path=$1 status pause
    shift
    for pause in 0 0.1 0.2 0.5 1 2 5 10 20 30 30 30 30 60 60 60; do
        sleep $pause
        : >"$reply"
        # The token comes through a pipe, since other users can read a command line.
        status=$(curl --silent --show-error --connect-timeout 10 --max-time 300 --output "$reply" \
            --write-out '%{http_code}' --header @<(echo "${PETROV_TOKEN:+Authorization: Bearer $PETROV_TOKEN}") \
            "$@" "$url$path") || continue
        case $status in
        2??) [[ -s $reply ]] && cat "$reply" && return ;; # curl does not notice a break within the headers
        429 | 502 | 503 | 504) ;;
        *) break ;;
        esac
    done
    echo "$url$path failed with status $status" >&2
    cat "$reply" >&2
    return 1
}

study='{
  "name": "degrees",
  "job": {"exact": "sin(2*pi*t)*sin(pi*x)*sin(pi*y)", "steps": 4, "levels": 4},
  "vary": {"/p": [1, 2, 3], "/r": [1, 2, 3]}
}'

# With the same key, a repeated request gets the first one's study instead of a second.
key=$(od -An -N16 -tx1 /dev/urandom | tr -d ' \n')
id=$(call /v1/studies --header "Idempotency-Key: $key" --data-binary "$study" | jq -r .id)

status=queued
while [[ $status != "done" ]]; do
    document=$(call "/v1/studies/$id?wait=30")
    status=$(jq -r .status <<<"$document")
    jq -r '"study \(.id): \(.counts.done) of \(.members) done, \(.counts.failed) failed"' <<<"$document" >&2
done

call "/v1/studies/$id/table.csv" >"$table"
call "/v1/studies/$id/table" | jq -r '
    ["p", "r", "order", "seconds", "error"],
    (.rows | group_by(.member)[] | last
     | [.inputs["/p"], .inputs["/r"], (.eoc.u_L2L2 // 0 | . * 10 | round / 10),
        (.seconds // 0 | . * 1000 | round / 1000), .errors.u_L2L2 // .error.detail // .status])
    | @tsv'
