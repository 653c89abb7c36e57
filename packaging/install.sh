#!/usr/bin/env bash
# Copies a staged install to $PREFIX, or only checks that it could, so that a refusal comes before the build.
# Usage: install.sh check | copy STAGE
# shellcheck source=packaging/common.bash
source packaging/common.bash

[[ -n ${PREFIX:-} ]] || refuse "Say where to install, as in: make install PREFIX=~/pimppi"
# Not every shell expands a tilde after an equals sign.
prefix=$(realpath -m -- "${PREFIX/#\~\//$HOME/}")

[[ $prefix != *[:\;]* ]] || refuse "PREFIX $prefix has a colon or a semicolon, which search paths cannot hold; choose another"
if [[ -e $prefix/setup.bash ]] && ! grep -q PIMPPI_PREFIX "$prefix/setup.bash"; then
  refuse "PREFIX $prefix has a setup.bash that is not an installed pimppi's, and would lose it; choose a folder of its own"
fi
existing=$prefix
while [[ ! -e $existing ]]; do existing=$(dirname "$existing"); done
[[ -d $existing ]] || refuse "PREFIX $prefix cannot be made, since $existing is not a folder; choose another"
[[ -w $existing ]] || refuse "PREFIX $prefix is not yours to write; choose another, or first: sudo install -d -o $(id -un) ${prefix@Q}"
[[ $1 == copy ]] || exit 0

mkdir -p "$prefix"
# A library left by an older ROS 2 would still be loaded.
rm -rf "$prefix/lib/pimppi/ros"
# A program that is running keeps its old files.
cp -RP --remove-destination "$2/." "$prefix"
printf 'Installed. Fly the demo with:\n  source %q\n  pimppi_demo\n' "$prefix/setup.bash"
