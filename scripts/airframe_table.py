"""Prints the manual's table from campaigns' JSON files, a row for each folder. Exits 1 on a breach or a stall."""

import json
import math
import sys
from pathlib import Path
from typing import Any

COLUMNS = (
    "Aircraft",
    "Limits kept",
    "Least margin",
    "Stalled",
    "Least airspeed over the stall's",
    "Started with a way out",
    "Goals reached, dead ends aside",
    "Airspeed error, RMS",
    "Roll error, RMS",
)


def row(name: str, campaigns: list[dict[str, Any]]) -> list[str]:
    flights = [flight for campaign in campaigns for flight in campaign["flights"]]
    errands = [flight for campaign in campaigns if campaign["task"] != "dead-ends" for flight in campaign["flights"]]
    stalls = [seconds for flight in flights if (seconds := flight["handling"]["stalled"])]

    def rms(key: str) -> float:
        squares = sum(flight["ticks"] * flight["handling"][key] ** 2 for flight in flights)
        return math.sqrt(squares / sum(flight["ticks"] for flight in flights))

    return [
        name,
        f"{sum(flight['clean'] and flight['limits_kept'] for flight in flights)} of {len(flights)}",
        f"{min(flight['limit_margin']['metres'] for flight in flights):.1f} m",
        f"{len(stalls)}, for at most {max(stalls):.1f} s" if stalls else "0",
        f"{min(flight['handling']['stall_margin'] for flight in flights):.2f}",
        f"{sum(not flight['way_out']['unsafe_starts'] for flight in flights)}",
        f"{sum(flight['completed'] for flight in errands)} of {len(errands)}",
        f"{rms('airspeed_error'):.1f} m/s",
        f"{rms('roll_error'):.3f} rad",
    ]


def main() -> int:
    fleet: dict[str, list[dict[str, Any]]] = {}
    for path in map(Path, sys.argv[1:]):
        fleet.setdefault(path.parent.name, []).append(json.loads(path.read_text()))
    print("|", " | ".join(COLUMNS), "|")
    print("|---" * len(COLUMNS) + "|")
    for name, campaigns in fleet.items():
        print("|", " | ".join(row(name, campaigns)), "|")
    everything = [campaign for campaigns in fleet.values() for campaign in campaigns]
    return int(any(not (c["clean"] and c["limits_kept"]) or c.get("stalled_count") for c in everything))


if __name__ == "__main__":
    sys.exit(main())
