#!/usr/bin/env bash
# Lays out the built programs as the ROS 2 package pimppi, for make install and for colcon alike.
# Usage: programs.sh FOLDER, which is replaced
# shellcheck source=packaging/common.bash
source packaging/common.bash

target=${1:?}
share=$target/share/pimppi
rm -rf "$target"
mkdir -p "$target/bin" "$target/lib/pimppi" "$share"/{launch,scripts}

# ros2 run and launch_ros look in lib/PACKAGE.
install install/bin/{pimppi,pimppi_node,pimppi_bridge} "$target/lib/pimppi"
sed "s/^exec python3 /exec $(python_name) /" packaging/demo.sh | install /dev/stdin "$target/lib/pimppi/pimppi_demo"
ln -sr "$target"/lib/pimppi/* "$target/bin"

install -m 644 launch/*.launch.* "$share/launch"
install -m 644 scripts/*.py "$share/scripts"
find config -type f ! -name '*.go' -exec install -Dm 644 {} "$share/{}" \;

completion() { install/bin/pimppi completion "$1" | install -Dm 644 /dev/stdin "$target/share/$2"; }
completion bash bash-completion/completions/pimppi
completion zsh zsh/site-functions/_pimppi
completion fish fish/vendor_completions.d/pimppi.fish

packaging/documents.sh "$target" install/bin/{pimppi,pimppi_node,pimppi_bridge}
