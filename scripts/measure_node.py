"""Flies the simulated autopilot, the bridge and the node among 100 spheres, and measures the node as it runs."""

import argparse
import contextlib
import os
import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from ground_station import FlightError, GroundStation, nanoseconds
from pimppi_msgs.msg import Setpoint
from processes import Program, free_udp_port, private_domain

SCENE = {
    "goal": {"north": 440, "east": 330, "down": -110},
    "obstacles": [
        {"north": i // 10 * 160 - 720, "east": i % 10 * 160 - 720, "down": i * 37 % 200 - 200, "radius": 25}
        for i in range(100)
    ],
}
READINGS = 10


def usage(program: Program) -> tuple[float, float]:
    """Returns the CPU seconds so far, and the resident memory in MB."""
    fields = Path(f"/proc/{program.process.pid}/stat").read_text().rpartition(")")[2].split()
    seconds = (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
    return seconds, int(fields[21]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def measure(station: GroundStation, node: Program, seconds: float) -> None:
    latencies: list[float] = []
    ticks: list[float] = []

    def published(setpoint: Any, info: dict[str, int]) -> None:
        # The stamp is the tick's start, and DDS notes when the message was written.
        latencies.append((info["source_timestamp"] - nanoseconds(setpoint)) / 1e6)

    station.node.create_subscription(Setpoint, "setpoint", published, 1000)
    began, cpu_before = time.monotonic(), usage(node)[0]

    def share_flown() -> float:
        if not station.autopilot[-1].engaged:
            raise FlightError(f"the bridge handed back: {station.autopilot[-1].reason}")
        ticks.extend(1e3 * status.tick_time for status in station.status)
        # This program's own garbage must not load the machine.
        for heard in station.status, station.setpoints, station.odometry:
            heard.clear()
        return (time.monotonic() - began) / seconds

    station.status.clear()
    for reading in range(1, READINGS + 1):
        count = len(latencies)
        while share_flown() < reading / READINGS:
            station.executor.spin_once(timeout_sec=0.05)
        print(
            f"{time.monotonic() - began:4.0f} s: {usage(node)[1]:.1f} MB, load {os.getloadavg()[0]:.1f}, "
            f"99th percentile {statistics.quantiles(latencies[count:], n=100)[98]:.2f} ms",
            flush=True,
        )
    median, late = statistics.median(ticks), statistics.quantiles(latencies, n=100)[98]
    print(
        f"{len(ticks) / seconds:.1f} ticks a second, on {100 * (usage(node)[0] - cpu_before) / seconds:.1f} % of a core"
    )
    print(f"The planner's median is {median:.2f} ms. From a tick's start to its setpoint, the median is")
    print(
        f"{statistics.median(latencies):.2f} ms and the 99th percentile {late:.2f} ms: {late / median:.1f} times that"
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=600)
    seconds = parser.parse_args().seconds
    address = f"127.0.0.1:{free_udp_port()}"
    with contextlib.ExitStack() as stack:
        logs = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        stack.enter_context(private_domain(logs))
        station = stack.enter_context(contextlib.closing(GroundStation()))
        try:
            node = station.start(stack, logs, "pimppi_node")
            bridge = station.start(stack, logs, "pimppi_bridge", "--ros-args", "-p", f"endpoint:=udpin://{address}")
            station.await_programs()
            station.start(stack, logs, "pimppi", "sitl", "demo", "--endpoint", f"udpout://{address}")
            stack.callback(bridge.process.kill)
            station.brief(SCENE)
            station.engage()
            measure(station, node, seconds)
        except FlightError as error:
            print(error, file=sys.stderr)
            return error.status
    return 0


if __name__ == "__main__":
    sys.exit(main())
