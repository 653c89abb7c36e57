#!/usr/bin/env bash
# Has systemd read the units. It only warns of an unknown setting, so anything that it says is a failure.
# shellcheck source=packaging/common.bash
source packaging/common.bash

if ! command -v systemd-analyze >/dev/null; then
  echo "Not checked: the systemd units, which need systemd-analyze (sudo apt install systemd)"
  [[ ${CI-} != true ]]
  exit
fi

# It wants the programs to exist.
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
for unit in packaging/systemd/*.service; do
  sed -E "s#^ExecStart=/opt/pimppi/bin/pimppi_(node|bridge) #ExecStart=$PWD/packaging/launcher.sh #" "$unit" >"$folder/${unit##*/}"
done
if ! complaints=$(systemd-analyze verify --man=no "$folder"/*.service 2>&1) || grep -q pimppi <<<"$complaints"; then
  echo "$complaints" >&2
  exit 1
fi
