# shellcheck shell=bash
# What every script needs: the root of the source tree, messages, and CMake.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}

say() {
    printf '%s\n' "$*" >&2
}

# die STATUS MESSAGE
die() {
    say "${0##*/}: $2"
    exit "$1"
}

has() {
    command -v "$1" >/dev/null
}

# Prints the comment at the top of the running script, and exits, if the argument asks for help.
offer_help() {
    if [[ ${1:-} == -h || ${1:-} == --help ]]; then
        sed -n '2,${/^#/!q;s/^# \{0,1\}//p}' "$0"
        exit 0
    fi
}

# configure TREE [CMAKE_FLAG...]
configure() {
    local tree=$1 generator=()
    shift
    # CMake refuses to change the generator of a tree that exists.
    if [[ ! -e $tree/CMakeCache.txt ]] && has ninja; then
        generator=(-G Ninja)
    fi
    cmake -S "$root" -B "$tree" "${generator[@]}" --log-level=NOTICE "$@" >&2
}

# compile TREE [CMAKE_BUILD_FLAG...]
compile() {
    cmake --build "$1" --parallel "$jobs" "${@:2}" >&2
}

# Names the tests, and the cases within others, that the last run of ctest in a tree skipped.
name_skipped() {
    awk '
        function finish() {
            if (cases != "" || why != "") {
                if (!any++) print "\nSkipped:"
                print "  " test ":" (why != "" ? why : cases)
            }
            cases = why = ""
            delete seen
        }
        /^[0-9]+\/[0-9]+ Test: / { finish(); test = $3 }
        /^\[  SKIPPED \] [A-Za-z_]/ && !seen[$4]++ { cases = cases " " $4 }
        /^Skipped: / { why = substr($0, 9) }
        END { finish(); if (!any) print "\nNothing was skipped." }
    ' "$1/Testing/Temporary/LastTest.log"
}

# run_tests TREE [CTEST_FLAG...]
run_tests() {
    local status=0 log=$1/Testing/Temporary/LastTest.log
    rm -f "$log"
    (cd "$1" && ctest --parallel "$jobs" --output-on-failure --no-tests=error "${@:2}") || status=$?
    [[ ! -s $log ]] || name_skipped "$1"
    return "$status"
}
