"""colcon build in a new workspace, and ros2 launch from its install."""

import contextlib
import os
import shutil
import signal
import socket
import sys
from pathlib import Path

import pytest
from processes import Program, private_domain
from user import ROOT, clone, missing, shell

UNDERLAY = f"source {ROOT}/build/ros/underlay.bash"
IN_WORKSPACE = f'{UNDERLAY} && source "${{PIMPPI_ROS2_SETUP:-/dev/null}}" && source "$1/install/setup.bash"'


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    folder = tmp_path_factory.getbasetemp() / "workspace"
    source = clone(folder / "src" / "pimppi")
    colcon = Path(sys.executable).with_name("colcon")
    if not os.environ.get("PIMPPI_UNDERLAY"):
        shutil.copytree(source / "msgs/tf2_msgs", folder / "src/tf2_msgs")  # which the wheels lack
    shell(f'{UNDERLAY} && "$1" build', colcon, folder=folder)
    built = {path.name for path in (folder / "install").iterdir() if path.is_dir()}
    assert built - {"tf2_msgs"} == {"pimppi", "pimppi_msgs"}
    assert shell("git status --porcelain --ignored", folder=source) == ""
    shutil.rmtree(folder / "src")
    shutil.rmtree(folder / "build")
    return folder


def free_instance():
    for instance in range(9, 0, -1):
        with contextlib.suppress(OSError), socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
            probe.bind(("127.0.0.1", 14540 + instance))
            return instance
    raise OSError("every simulator's port is in use")


def test_the_workspace_has_the_programs_and_the_demo(workspace):
    script = f"{IN_WORKSPACE} && pimppi --version && pimppi_node --version && pimppi_bridge --version && pimppi_demo -h"
    assert "--output" in shell(script, workspace, folder=workspace)


def test_ros2_launch_flies_the_demo(workspace, tmp_path):
    if "ros2" not in shell(
        f"{IN_WORKSPACE} && type -t ros2 >/dev/null && echo ros2 || true", workspace, folder=tmp_path
    ):
        missing("ros2 launch: source a full ROS 2, or set PIMPPI_ROS2_SETUP")
    share = workspace / "install/pimppi/share/pimppi"
    launch = f"{IN_WORKSPACE} && exec ros2 launch pimppi sitl.launch.py instance:={free_instance()}"
    with private_domain(tmp_path), Program(["bash", "-c", launch, "-", str(workspace)], tmp_path / "log") as launched:
        try:
            script = f'{IN_WORKSPACE} && PYTHONPATH=$2/scripts:$PYTHONPATH python3 "$3" "$2" .'
            shell(script, workspace, share, Path(__file__).with_name("operator_flight.py"), folder=tmp_path)
        finally:
            os.killpg(launched.process.pid, signal.SIGINT)  # as a terminal does
            launched.process.wait(90)
            print(launched.output())
    assert "<html" in (tmp_path / "report.html").read_text()
