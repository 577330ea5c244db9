# shellcheck shell=bash
# Debian's arm64 packages, unpacked into a folder and not installed. apt reads the system's sources
# but keeps a state of its own, so this needs no root and leaves dpkg's architectures alone.
# Needs common.sh.

arm64_folder=${DEMBENCH_ARM64:-${XDG_CACHE_HOME:-$HOME/.cache}/dembench/arm64}
sysroot=$arm64_folder/sysroot

arm64_apt() {
    local state=$arm64_folder/apt
    mkdir -p "$state/lists/partial" "$state/archives/partial"
    touch "$state/status"
    # The system's hooks would act on the system's own caches.
    printf '#clear APT::Update;\n' >"$state/no-hooks.conf"
    apt-get -qq -c "$state/no-hooks.conf" \
        -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Dir::State="$state" \
        -o Dir::State::status="$state/status" -o Dir::Cache="$state" -o Debug::NoLocking=true \
        -o APT::Sandbox::User="$(id -un)" -o Acquire::Languages=none "$@"
}

# Packages link to libraries by absolute paths, which would lead out of the sysroot.
make_links_relative() {
    local link
    while IFS= read -rd '' link; do
        ln -sfnr "$sysroot$(readlink "$link")" "$link"
    done < <(find "$sysroot" -type l -lname '/*' -print0)
}

# sysroot_add [--alone] PACKAGE...
#
# Unpacks the packages into $sysroot, with all that they depend on unless --alone is given.
sysroot_add() {
    local fetch=(install --download-only --yes --no-install-recommends) wanted=() package archive
    if [[ $1 == --alone ]]; then
        fetch=(download)
        shift
    fi
    for package in "$@"; do
        [[ -e $arm64_folder/unpacked/$package ]] || wanted+=("$package")
    done
    ((${#wanted[@]} > 0)) || return 0
    has apt-get || die 1 "apt-get is needed to download these for arm64: ${wanted[*]}"

    say "About to download for arm64, and unpack into $sysroot: ${wanted[*]}"
    local archives=$arm64_folder/apt/archives
    # One source without arm64 fails the update, but the others may have everything.
    arm64_apt update || true
    (cd "$archives" && arm64_apt "${fetch[@]}" "${wanted[@]}" >&2) ||
        die 1 "could not download these for arm64: ${wanted[*]}"
    mkdir -p "$sysroot" "$arm64_folder/unpacked"
    for archive in "$archives"/*.deb; do
        dpkg-deb --extract "$archive" "$sysroot" || die 1 "could not unpack $archive"
        rm "$archive"
    done
    make_links_relative
    (cd "$arm64_folder/unpacked" && touch "${wanted[@]}")
}
