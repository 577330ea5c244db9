# shellcheck shell=bash
# A scratch folder that goes when the script ends, and assertions.

scratch=$(realpath "$(mktemp -d)")
trap 'rm -rf "$scratch"' EXIT

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

skip() {
    echo "SKIPPED: $*"
    exit 77
}

# expect STATUS PATTERN COMMAND...
expect() {
    local status=0
    "${@:3}" >"$scratch/said" 2>&1 || status=$?
    if ((status != $1)) || ! tr -s ' \n' ' ' <"$scratch/said" | grep -qE -e "$2"; then
        cat "$scratch/said" >&2
        fail "'${*:3}' ended with $status, and should end with $1 and say '$2'"
    fi
}
