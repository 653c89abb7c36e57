"""Times `pimppi route` beside OMPL's RRT* over real mountains, and checks each of our routes.

Both get the same grid, turn radius, gradient, band and margins, and both are timed in processor time.
The exit status is 1 unless ours solves all that OMPL does, at most 2 % longer, in a tenth of OMPL's time.
"""

import argparse
import json
import math
import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from route_check import Array, Ground, Rules, faults

# These parameters give the router the rules below, which are terrain-navigation's with our margins.
PARAMETERS = {"cruise": 12, "limits.pitch.max": 0.15789, "limits.pitch.min": -0.2509}
RULES = Rules(radius=66.0, gradient=0.15, floor=50, top=120, vertical=1.2, level=1.2)
LONGER, FASTER = 1.02, 10


@dataclass(frozen=True)
class Query:
    start: Array  # north, east and height
    yaw: float
    goal: Array  # north and east


def read_ground(path: Path, grid: Path) -> Ground:
    """Writes a file's middle as a grid in metres, of its own resolution but no coarser than 30 m."""
    source = [] if path.suffix != ".asc" else ["-s_srs", "EPSG:4326"]

    def warp(*options: str) -> Any:
        warped = grid.with_suffix(".vrt")
        subprocess.run(["gdalwarp", "-q", "-overwrite", "-r", "bilinear", *source, *options, path, warped], check=True)
        return json.loads(subprocess.run(["gdalinfo", "-json", warped], check=True, capture_output=True).stdout)

    longitude, latitude = warp("-t_srs", "EPSG:4326")["cornerCoordinates"]["center"]
    frame = "-t_srs", f"+proj=tmerc +lat_0={latitude} +lon_0={longitude} +datum=WGS84", "-ot", "Float32"
    whole = warp(*frame)
    spacing = min(round(whole["geoTransform"][1]), 30)
    columns, rows = (int(0.92 * posts * whole["geoTransform"][1] / spacing) for posts in whole["size"])
    extent = [str(side * posts * spacing / 2) for side in (-1, 1) for posts in (columns, rows)]
    warp(*frame, "-te", *extent, "-ts", str(columns), str(rows))
    raw = grid.with_suffix(".raw")
    subprocess.run(["gdal_translate", "-q", "-of", "ENVI", grid.with_suffix(".vrt"), raw], check=True)
    heights = np.fromfile(raw, np.float32).reshape(rows, columns).astype(float).round(2)
    if not heights.min() > 0:
        sys.exit(f"{path} has holes or sea; give a file of mountains only")
    header = f"ncols {columns}\nnrows {rows}\nxllcenter 0\nyllcenter 0\ncellsize {spacing}"
    np.savetxt(grid, heights, "%.2f", header=header, comments="")
    return Ground(heights[::-1], spacing)


def queries(ground: Ground, random: np.random.Generator) -> Iterator[Query]:
    """Each starts towards its goal, from 1 to 5 km off. Both ends have room to circle, as a real flight needs."""
    size = (np.array(ground.heights.shape) - 1) * ground.spacing
    spokes = np.linspace(0, 2 * RULES.radius + 10, 8)[:, None] * np.exp(1j * np.arange(24) * np.pi / 12)

    def somewhere() -> Array:
        while True:
            at = random.uniform(0, size)
            heights = ground.under(at[0] + spokes.real, at[1] + spokes.imag)
            if heights.max() - heights[0, 0] < RULES.top - RULES.floor - 20:
                return np.array([*at, heights[0, 0] + (RULES.floor + RULES.top) / 2])

    while True:
        start, goal = somewhere(), somewhere()[:2]
        if 1000 < math.dist(start[:2], goal) < 5000:
            yield Query(start, math.atan2(goal[1] - start[1], goal[0] - start[0]), goal)


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def ours(program: Path, grid: Path, ground: Ground, query: Query) -> tuple[float, float, list[str]]:
    """Returns the length, the seconds of the whole program, and the rules that the route breaks."""
    north, east, height = query.start
    scenario = {
        "terrain": {"file": str(grid), "band": [RULES.floor, RULES.top]},
        "start": {"north": north, "east": east, "down": -height, "yaw": query.yaw},
        "goal": {"north": query.goal[0], "east": query.goal[1]},
        "params": PARAMETERS,
    }
    path = grid.with_suffix(".yaml")
    path.write_text(json.dumps(scenario))
    began = children_seconds()
    run = subprocess.run([program, "route", path, "--json"], capture_output=True, text=True, check=False)
    seconds = children_seconds() - began
    if not run.stdout:
        sys.exit(run.stderr)
    result = json.loads(run.stdout)
    if not result["found"]:
        return math.inf, seconds, []
    track = np.array([[point["north"], point["east"], -point["down"]] for point in result["track"]])
    return result["length"], seconds, faults(track, query.start, query.yaw, query.goal, ground, RULES)


def peer(arguments: argparse.Namespace, ground: Ground, query: Query) -> tuple[float, float]:
    """Returns the length of the best path, and the seconds to the first."""
    north, east, height = query.start
    longest_edge = math.dist(query.start[:2], query.goal) / 3  # In trials it solved more than the default did.
    numbers = [
        *(arguments.seconds, longest_edge, arguments.seed, RULES.radius, RULES.gradient),
        *(RULES.floor + RULES.vertical, RULES.top - RULES.vertical, RULES.level),
        *(east, north, height, math.remainder(math.pi / 2 - query.yaw, math.tau), query.goal[1], query.goal[0]),
        *(*ground.heights.shape, ground.spacing, *ground.heights.flat),
    ]
    problem = " ".join(map(str, numbers))
    answer = subprocess.run([arguments.peer], input=problem, stdout=subprocess.PIPE, text=True, check=True).stdout
    length, first = map(float, answer.split() or ["inf", "inf"])
    return length, first


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mountains", nargs="+", type=Path, help="elevation files; an .asc is taken to be in degrees")
    parser.add_argument("--pimppi", type=Path, required=True)
    parser.add_argument("--peer", type=Path, required=True, help="ompl_peer.cpp, built")
    parser.add_argument("--queries", type=int, default=10, help="over each file")
    parser.add_argument("--seconds", type=float, default=30, help="that OMPL has for each")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    failures = 0
    print(f"{'query':24} {'apart m':>8} {'ours m':>8} {'ours s':>7} {'OMPL m':>8} {'first s':>8} {'ratio':>6}")
    with tempfile.TemporaryDirectory() as folder:
        grid = Path(folder) / "ground.asc"
        for path in arguments.mountains:
            ground = read_ground(path, grid)
            drawn = queries(ground, np.random.default_rng(arguments.seed))
            for number, query in zip(range(arguments.queries), drawn, strict=False):
                length, seconds, broken = ours(arguments.pimppi, grid, ground, query)
                best, first = peer(arguments, ground, query)
                wrong = [f"breaks the {rule}" for rule in broken]
                wrong += ["longer"] * (length > LONGER * best) + ["slow"] * (seconds > arguments.seconds / FASTER)
                failures += bool(wrong)
                print(
                    f"{path.stem[:20]:20} {number:3} {math.dist(query.start[:2], query.goal):8.0f} {length:8.0f}",
                    f"{seconds:7.2f} {best:8.0f} {first:8.1f} {length / best if best < math.inf else math.nan:6.3f}",
                    ", ".join(wrong),
                    flush=True,
                )
    print(f"{failures} fall short; inf is no route")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
