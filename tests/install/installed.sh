# shellcheck shell=bash
# Usage: source installed.sh BUILD_FOLDER
#
# Installs the build, moves the installation to $prefix, and goes to a scratch folder.
# shellcheck source=tests/install/expect.sh
source "$(dirname "${BASH_SOURCE[0]}")/expect.sh"

cmake --install "$1" --prefix "$scratch/first" >/dev/null
prefix="$scratch/it has moved"
mv "$scratch/first" "$prefix"
cd "$scratch" || exit
export PATH=$prefix/bin:$PATH DEMBENCH_CACHE=$scratch/cache OMP_WAIT_POLICY=passive
unset DEMBENCH_TREE

# records FOLDER PATTERN...: how many match all the patterns.
records() {
    local lines pattern
    lines=$(tr -d ' ' <"$1/results.jsonl")
    for pattern in "${@:2}"; do
        lines=$(grep -E -e "$pattern" <<<"$lines" || true)
    done
    grep -c . <<<"$lines" || true
}

# expect_hot_lines SOURCE FLAG...
# A profile with the variant in mine/build has lines of its source, unless nothing can be sampled.
expect_hot_lines() {
    expect 0 profile.html dembench profile packing --grains 200 --drivers mine/build --seconds 0.2 \
        --no-verify --model-threads 2 --out profile "${@:2}"
    grep -qE 'forbidden|elfutils|no perf events' said || grep -q "^$1," profile/lines.csv ||
        fail "the profile has no line of $1"
}
