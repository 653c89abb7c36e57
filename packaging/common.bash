# shellcheck shell=bash
# What the scripts here share. They run from the top of the checkout.
set -euo pipefail
umask 022

refuse() {
  echo "$*" >&2
  exit 2
}

release_number() { sed -n 's/^const Number = "\(.*\)"$/\1/p' internal/support/version/version.go; }

# The Python that the messages were built for, such as python3.11.
python_name() { build/ros/python/bin/python -c 'import sys; print("python%d.%d" % sys.version_info[:2])'; }
