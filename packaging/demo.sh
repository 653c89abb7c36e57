#!/usr/bin/env bash
# pimppi_demo: the flight of "make demo", from an install. It writes to ./pimppi-demo, or to --output DIR.
self=$(readlink -f "$0")
share=${self%/lib/pimppi/*}/share/pimppi
exec python3 -B "$share/scripts/demo.py" "$share/config/scenarios/demo.yaml" --output pimppi-demo "$@"
