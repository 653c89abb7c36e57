"""Flies a scenario with the simulated autopilot, the bridge and the node: three processes on loopback.

Exits 0 if the flight was clean and reached its goal, 1 if not, and 2 for a bad scenario.
"""

import argparse
import contextlib
import functools
import json
import signal
import subprocess
import sys
from pathlib import Path
from typing import Any

import yaml
from ground_station import FlightError, GroundStation
from processes import free_udp_port, private_domain

ENDING = signal.SIGINT, signal.SIGTERM, signal.SIGHUP


def read_scenario(path: Path) -> dict[str, Any]:
    """Reads a file in the plain form of config/scenarios. pimppi sitl checks it more closely."""
    try:
        scenario = dict(yaml.safe_load(path.read_bytes()))
    except (OSError, TypeError, ValueError, yaml.YAMLError) as error:
        raise FlightError(f"cannot read {path}: {error}", status=2) from error
    if "terrain" in scenario or "goal" not in scenario:
        raise FlightError(f"{path}: the demo needs a goal, and flies no terrain; try pimppi sim", status=2)
    return scenario


def fly(path: Path, output: Path, interrupts: list[int]) -> None:
    scenario = read_scenario(path)
    parameters = output / "parameters.yaml"
    settings = {"rate": scenario.get("rate", 50), **scenario.get("params", {})}
    parameters.write_text(yaml.safe_dump({"/pimppi_node": {"ros__parameters": settings}}))
    address = f"127.0.0.1:{free_udp_port()}"
    with contextlib.ExitStack() as stack:
        stack.enter_context(private_domain(output / "ros"))
        station = stack.enter_context(contextlib.closing(GroundStation(interrupts)))
        start = functools.partial(station.start, stack, output)
        print("Starting pimppi_node, pimppi_bridge and pimppi sitl", file=sys.stderr)
        start("pimppi_node", "--ros-args", "--params-file", str(parameters))
        bridge = start("pimppi_bridge", "--ros-args", "-p", f"endpoint:=udpin://{address}")
        # The aircraft flies from the moment that it exists, so all else is made ready first.
        station.await_programs()
        start("pimppi", "sitl", str(path), "--endpoint", f"udpout://{address}")
        # Asked to stop, the bridge would first fly its escape. A simulated aircraft can do without.
        stack.callback(bridge.process.kill)
        station.brief(scenario)
        station.engage()
        print("Engaged", file=sys.stderr)
        try:
            station.fly(float(scenario.get("duration", 200)))
        finally:
            station.write_trace(output / "trace.csv")


def judge(path: Path, output: Path) -> int:
    report = output / "report.html"
    command = ["pimppi", "report", str(output / "trace.csv"), "--scenario", str(path), "--report", str(report)]
    status = subprocess.run(command, check=False).returncode
    if status != 0:
        return status
    result = json.loads(subprocess.run([*command, "--json"], check=True, capture_output=True).stdout)
    if result["arrival"] is None:
        raise FlightError("the goal was not reached")
    return 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", type=Path)
    parser.add_argument("--output", type=Path, required=True, help="folder for the trace, the report and the logs")
    arguments = parser.parse_args()
    output = arguments.output.resolve()
    output.mkdir(parents=True, exist_ok=True)
    for name in "trace.csv", "report.html":
        (output / name).unlink(missing_ok=True)
    # In flight a signal is only noted: rclpy's C++ turns an exception that a handler raises into another, or loses it.
    interrupts: list[int] = []
    for number in ENDING:
        signal.signal(number, lambda caught, _: interrupts.append(caught))
    try:
        fly(arguments.scenario, output, interrupts)
        for number in ENDING:
            signal.signal(number, signal.default_int_handler)
        if interrupts:
            raise KeyboardInterrupt
        return judge(arguments.scenario, output)
    except FlightError as error:
        print(f"demo: {error}\nThe programs' logs are in {output}", file=sys.stderr)
        return error.status
    except KeyboardInterrupt:
        print("\ndemo: interrupted", file=sys.stderr)
        return 128 + signal.SIGINT


if __name__ == "__main__":
    sys.exit(main())
