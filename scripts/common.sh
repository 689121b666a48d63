# shellcheck shell=bash
# What the scripts share: installing what is missing, building, and starting ranks.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${MLCONTROL_BUILD_DIR:-$root/build}

# Open MPI refuses root, and more ranks than cores, unless it is told otherwise.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe

fail() {
  echo "Error: $*" >&2
  exit 1
}

# install_packages PACKAGE...
install_packages() {
  (($# > 0)) || return 0
  command -v apt-get >/dev/null || fail "please install what Debian calls: $*"
  local as_root=()
  if ((EUID != 0)); then
    command -v sudo >/dev/null || fail "please have root run: apt-get install $*"
    as_root=(sudo)
  fi
  echo "Installing the missing packages: $*" >&2
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "$@" >&2
}

# need_commands COMMAND:PACKAGE...
need_commands() {
  local missing=() pair
  for pair in "$@"; do
    command -v "${pair%%:*}" >/dev/null || missing+=("${pair#*:}")
  done
  install_packages "${missing[@]}"
}

# need_packages PACKAGE...   Without dpkg, CMake reports what it misses.
need_packages() {
  command -v dpkg-query >/dev/null || return 0
  local missing=() package
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      missing+=("$package")
  done
  install_packages "${missing[@]}"
}

has_deal_ii() {
  [[ -n ${DEAL_II_DIR:-} || -f $build/build.ninja || -f $build/Makefile ]] && return 0
  local probe status=0
  probe=$(mktemp -d)
  cat >"$probe/CMakeLists.txt" <<'CMAKE'
cmake_minimum_required(VERSION 3.21)
project(probe CXX)
find_package(deal.II 9.4 REQUIRED)
CMAKE
  cmake -S "$probe" -B "$probe" -G Ninja >/dev/null 2>&1 || status=1
  rm -rf "$probe"
  return $status
}

need_build_tools() {
  need_commands "${CXX:-c++}:g++" cmake:cmake ninja:ninja-build
  # Debian's default BLAS is the slow reference one.
  has_deal_ii || install_packages libdeal.ii-dev openmpi-bin libopenblas0-serial ccache
}

# The launcher of deal.II's MPI, after configure.
find_launcher() {
  launcher=$(sed -n 's/^MLCONTROL_MPIEXEC:[A-Z]*=//p' "$build/CMakeCache.txt")
  [[ -x $launcher ]] || { need_commands mpirun:openmpi-bin && launcher=mpirun; }
}

# configure [CMAKE OPTION]...
configure() {
  local generator=(-G Ninja) log
  [[ -f $build/CMakeCache.txt ]] && generator=()
  log=$(cmake -S "$root" -B "$build" "${generator[@]}" "$@" 2>&1) || fail "$log"
}

# build_target TARGET   A file that includes deal.II takes up to 2 GB to compile.
build_target() {
  local jobs
  jobs=$(awk -v cores="$(nproc)" \
    '/MemTotal/ { n = int($2 / 2e6); print (n < 1 ? 1 : n < cores ? n : cores) }' /proc/meminfo)
  cmake --build "$build" --target "$1" --parallel "$jobs" >&2
}

# launch PROGRAM [-np N] [ARGUMENT]...
launch() {
  local program=$1
  shift
  if [[ ${1:-} == -np ]]; then
    [[ ${2:-} =~ ^[1-9][0-9]*$ ]] || { echo "Error: -np needs a number of ranks." >&2 && exit 2; }
    find_launcher
    OMPI_MCA_orte_execute_quiet=1 exec "$launcher" -n "$2" "$program" "${@:3}"
  fi
  exec "$program" "$@"
}
