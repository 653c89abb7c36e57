"""Starts a simulated aircraft, the bridge and the node. The aircraft circles until someone calls `engage`.

This is the only launch file that arms or takes off. docs/sitl.md describes it.
"""

import contextlib
import os
import runpy
import signal
import sys
import tempfile
from pathlib import Path
from typing import Any

from launch.actions import (
    DeclareLaunchArgument,
    IncludeLaunchDescription,
    OpaqueFunction,
    RegisterEventHandler,
    Shutdown,
)
from launch.event_handlers import OnProcessExit, OnShutdown
from launch.launch_description_sources import PythonLaunchDescriptionSource

from launch import Action, LaunchContext, LaunchDescription

HERE = Path(__file__).resolve().parent
ON_BOARD = HERE / "pimppi.launch.py"
SIMULATOR = HERE.parent / "scripts" / "simulator.py"
# Keeps Ctrl-C from the simulator, so that the bridge can still hand back to it. SIGTERM ends it.
OUTLASTING = ["sh", "-c", 'trap "" INT; setsid "$@" & trap "kill $!; wait; exit 0" TERM HUP; wait $!', "simulator"]


def start(context: LaunchContext) -> list[Action]:
    settings = context.launch_configurations
    on_board = runpy.run_path(str(ON_BOARD))
    program = on_board["program"]
    autopilot, instance = settings["autopilot"], settings["instance"]
    if autopilot == "builtin":
        address = f"127.0.0.1:{14540 + int(instance)}"
        endpoint = f"udpin://{address}"
        command = ["pimppi", "sitl", settings["scenario"], "--endpoint", f"udpout://{address}"]
        takeoff = []
    else:
        simulator = runpy.run_path(str(SIMULATOR))
        simulator["find"](autopilot)
        endpoint = simulator["bridge_endpoint"](autopilot, int(instance))
        folder = tempfile.mkdtemp(prefix=f"pimppi-{autopilot}-", dir=os.environ.get("ROS_LOG_DIR"))
        command = [sys.executable, str(SIMULATOR), autopilot, folder, "--instance", instance]
        link = f"udpin://{simulator['GROUND_STATION']}"
        takeoff = [program("takeoff", "pimppi", "sitl-takeoff", link)]
    ended = Shutdown(reason="the simulator ended")
    simulated = program("autopilot", *OUTLASTING, *command, on_exit=ended, sigterm_timeout=on_board["STOPPING_TIME"])
    awaited = {"the bridge's end", "the shutdown"}

    def note(happening: str) -> None:
        awaited.discard(happening)
        if not awaited and simulated.process_details and simulated.return_code is None:
            with contextlib.suppress(ProcessLookupError):
                os.kill(simulated.process_details["pid"], signal.SIGTERM)

    def note_exit(event: Any, _: LaunchContext) -> None:
        if event.process_name.startswith("pimppi_bridge"):
            note("the bridge's end")

    return [
        RegisterEventHandler(OnProcessExit(on_exit=note_exit)),
        RegisterEventHandler(OnShutdown(on_shutdown=lambda *_: note("the shutdown"))),
        simulated,
        *takeoff,
        IncludeLaunchDescription(
            PythonLaunchDescriptionSource(str(ON_BOARD)), launch_arguments=[("endpoint", endpoint)]
        ),
    ]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            DeclareLaunchArgument("autopilot", default_value="builtin", choices=["builtin", "px4", "ardupilot"]),
            DeclareLaunchArgument("scenario", default_value="demo", description="builtin's start and wind"),
            DeclareLaunchArgument(
                "instance", default_value="0", choices=list("0123456789"), description="moves the bridge's port"
            ),
            OpaqueFunction(function=start),
        ]
    )
