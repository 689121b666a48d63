#!/usr/bin/env bash
# Tests the ways of installing, after scripts/test: the prefix, the .deb and FetchContent.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../scripts/common.sh"

need_packages dpkg-dev file git
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# solves PROGRAM [ARGUMENT]...
solves() {
  "$@" --set "Mesh/Refinement steps=2" --output result >/dev/null
  grep -q '"status": "converged"' result/summary.json
}

# solves_time_and_flow PROGRAM FOLDER_WITH_THE_EXAMPLES
solves_time_and_flow() {
  solves "$1" "$2/parameter_files/spray_cooling.prm"
  test -s result/history.csv
  solves "$1" "$2/parameter_files/cavity.prm"
}

echo "The installed program runs its examples from another folder, after the prefix has moved."
cmake --install "$build" --prefix first >/dev/null
mv first prefix
solves prefix/bin/mlcontrol prefix/share/mlcontrol/parameter_files/heated_plate.prm
prefix/bin/mlcontrol-plot result >/dev/null
test -s result/fields.png
prefix/bin/mlcontrol-convert result/solution.vtu -o converted.msh >/dev/null
solves_time_and_flow prefix/bin/mlcontrol prefix/share/mlcontrol

echo "The starter builds outside the tree, against the installed package."
cp -r prefix/share/mlcontrol/apps/starter starter
cmake -S starter -B starter/build -G Ninja -DCMAKE_PREFIX_PATH="$work/prefix" >/dev/null
cmake --build starter/build
solves starter/build/starter

echo "The .deb has the program and names its dependencies."
cpack --config "$build/CPackConfig.cmake" -B package >cpack.log 2>&1 || fail "$(cat cpack.log)"
dpkg-deb --field package/mlcontrol_*.deb Depends | grep 'libdeal.ii-dev.*libc6' >/dev/null
dpkg-deb --extract package/mlcontrol_*.deb root
solves root/usr/bin/mlcontrol root/usr/share/mlcontrol/parameter_files/measured_target.prm
solves_time_and_flow root/usr/bin/mlcontrol root/usr/share/mlcontrol

echo "FetchContent takes the last commit, optimised, and builds the starter."
mkdir fetched
cat >fetched/CMakeLists.txt <<CMAKE
cmake_minimum_required(VERSION 3.21)
project(fetched LANGUAGES C CXX)
include(FetchContent)
FetchContent_Declare(mlcontrol
  GIT_REPOSITORY "file://$root" GIT_TAG $(git -C "$root" rev-parse HEAD))
FetchContent_MakeAvailable(mlcontrol)
add_executable(starter "$work/starter/starter.cc")
target_link_libraries(starter PRIVATE mlcontrol::mlcontrol)
CMAKE
cmake -S fetched -B fetched/build -G Ninja >/dev/null
ninja -C fetched/build -t commands mlcontrol | grep -e '-O3 .*unity_optimize' >/dev/null
cmake --build fetched/build --target starter mlcontrol_program --parallel "$(nproc)" | tail -n 20
solves fetched/build/starter
solves_time_and_flow fetched/build/_deps/mlcontrol-build/mlcontrol fetched/build/_deps/mlcontrol-src
echo "All ways of installing work."
