"""What the peers' drivers share: the conversation with `pimppi bench`, one JSON object a line.

The first request is the scene, and its answer the versions. Each later one is a turn.
Positions are north, east and down in metres.
"""

import json
import os
import sys
import time
from collections.abc import Callable
from importlib.metadata import version
from typing import Any

Message = dict[str, Any]
Turn = Callable[[Message], Message]

CHANNELS = ("Airspeed", "Roll", "Pitch")


def vector(message: Message) -> list[float]:
    return [float(message[axis]) for axis in ("North", "East", "Down")]


def channels(message: Message) -> list[float]:
    return [float(message[channel]) for channel in CHANNELS]


def repeat(seconds: float, run: Callable[[], object]) -> list[float]:
    """Returns the milliseconds of each run: at least one, and as many as fill the time."""
    times: list[float] = []
    while sum(times) < 1e3 * seconds or not times:
        began = time.perf_counter()
        run()
        times.append(1e3 * (time.perf_counter() - began))
    return times


def serve(prepare: Callable[[Message], Turn], *packages: str) -> None:
    # Whatever a library prints goes to standard error, and so cannot pass for an answer.
    with os.fdopen(os.dup(sys.stdout.fileno()), "w") as answers:
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        turn = prepare(json.loads(sys.stdin.readline()))
        versions = ", ".join(f"{package} {version(package)}" for package in packages)
        print(json.dumps({"versions": versions}), file=answers, flush=True)
        for request in sys.stdin:
            print(json.dumps(turn(json.loads(request))), file=answers, flush=True)
