# shellcheck shell=bash
# The Debian packages that dembench uses, and how to install them. Needs common.sh.

# Group, package, and a probe for it. Probing, rather than asking dpkg, also finds what a cluster's
# modules or another distribution provide.
package_table() {
    cat <<'TABLE'
build     gcc                     compiler
build     libc6-dev               header stdio.h
build     cmake                   has cmake
build     pkg-config              has pkg-config
build     ninja-build             build_tool
build     libyaml-dev             library yaml-0.1
build     libjansson-dev          library jansson
build     libqhull-dev            library qhull_r
build     libhwloc-dev            library hwloc
plots     gnuplot-nox             has gnuplot
assimp    libassimp-dev           library assimp
tests     libcmocka-dev           library cmocka
languages g++                     has c++
languages gfortran                has gfortran
vtk       python3-vtk9            /usr/bin/python3 -c __import__('vtkmodules')
counters  libpapi-dev             header papi.h
counters  likwid                  has likwid-perfctr
counters  valgrind                has valgrind
elfutils  libdw-dev               library libdw
libccd    libccd-dev              library ccd
bullet    libbullet-dev           library bullet
bullet    g++                     has c++
box2d     libbox2d-dev            test -e /usr/include/box2d/b2_collision.h
box2d     g++                     has c++
fcl       libfcl-dev              library fcl
fcl       g++                     has c++
lammps    lammps                  has lmp
liggghts  liggghts                has liggghts
opencl    ocl-icd-opencl-dev      library OpenCL
opencl    pocl-opencl-icd         compgen -G /etc/OpenCL/vendors/*.icd
mpi       libopenmpi-dev          mpi_compiles
mpi       openmpi-bin             has mpirun
mpi       libtrilinos-zoltan-dev  compgen -G /usr/include/trilinos/zoltan.h
oclgrind  oclgrind                has oclgrind
yade      yade                    has yade
neon      gcc-aarch64-linux-gnu   has aarch64-linux-gnu-gcc
neon      libc6-dev-arm64-cross   test -e /usr/aarch64-linux-gnu/include/stdio.h
neon      qemu-user               has qemu-aarch64
pmu       qemu-system-arm         has qemu-system-aarch64
pmu       cpio                    has cpio
pmu       jq                      has jq
package   dpkg-dev                has dpkg-shlibdeps
package   file                    has file
package   git                     has git
clang     clang                   has clang
clang     lld                     has ld.lld
clang     libomp-dev              clang_has include/omp.h
clang     libclang-rt-dev         clang_has share/asan_ignorelist.txt
lint      clang-format            has clang-format
lint      clang-tidy              has clang-tidy
lint      jq                      has jq
lint      shellcheck              has shellcheck
lint      python3-venv            python3 -c __import__('ensurepip')
TABLE
}

compiler() {
    has "${CC:-cc}"
}

build_tool() {
    has ninja || has make
}

library() {
    pkg-config --exists "$1"
}

header() {
    "${CC:-cc}" -E -x c - <<<"#include <$1>"
}

# Debian's openmpi-bin has an mpicc, but not its headers.
mpi_compiles() {
    CC=mpicc header mpi.h
}

clang_has() {
    [[ -e $(clang -print-resource-dir)/$1 ]]
}

# missing_packages GROUP...
missing_packages() {
    local row
    while read -ra row; do
        if [[ " $* " == *" ${row[0]} "* ]] && ! "${row[@]:2}" </dev/null &>/dev/null; then
            printf '%s\n' "${row[1]}"
        fi
    done < <(package_table)
}

# Runs apt-get as root. It asks for a password only where there is a terminal to type it at.
apt_as_root() {
    local become=()
    if ((EUID != 0)); then
        become=(sudo)
        [[ -t 0 ]] || become+=(--non-interactive)
    fi
    "${become[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get -qq -o DPkg::Lock::Timeout=120 -o Dpkg::Use-Pty=0 "$@" >/dev/null
}

try_to_install() {
    if [[ -n ${DEMBENCH_NO_INSTALL:-} ]]; then
        say "Not installing anything, as DEMBENCH_NO_INSTALL is set."
    elif ! has apt-get; then
        say "Cannot install packages: this system has no apt-get."
    elif ((EUID != 0)) && ! has sudo; then
        say "Cannot install packages: that needs root or sudo."
    else
        say "About to install with apt-get: $*"
        # One source that cannot be reached fails the update, but need not stop the installation.
        apt_as_root update || true
        apt_as_root install --yes --no-install-recommends "$@" || say "The installation failed."
    fi
}

# install_groups 'REQUIRED_GROUP...' ['OPTIONAL_GROUP...']
install_groups() {
    local required=$1 optional=${2:-} missing
    mapfile -t missing < <(missing_packages "$required" "$optional")
    ((${#missing[@]} > 0)) || return 0
    try_to_install "${missing[@]}"

    mapfile -t missing < <(missing_packages "$optional")
    ((${#missing[@]} == 0)) || say "Going on without these optional packages: ${missing[*]}"
    mapfile -t missing < <(missing_packages "$required")
    ((${#missing[@]} == 0)) || die 1 "these are needed (by their Debian names): ${missing[*]}"
}
