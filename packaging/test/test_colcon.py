"""colcon build in a new workspace, and ros2 launch from its install."""

import os
import shutil
import sys
from pathlib import Path

import pytest
from user import ROOT, clone, missing, shell

UNDERLAY = f"source {ROOT}/build/ros/underlay.bash"


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    folder = tmp_path_factory.getbasetemp() / "workspace"
    source = clone(folder / "src" / "pimppi")
    colcon = Path(sys.executable).with_name("colcon")
    assert shell('"$1" list --names-only', colcon, folder=folder).split() == ["pimppi", "pimppi_msgs"]
    if not os.environ.get("PIMPPI_UNDERLAY"):
        shutil.copytree(source / "msgs/tf2_msgs", folder / "src/tf2_msgs")  # which the wheels lack
    shell(f'{UNDERLAY} && "$1" build', colcon, folder=folder)
    assert shell("git status --porcelain --ignored", folder=source) == ""
    shutil.rmtree(folder / "src")
    shutil.rmtree(folder / "build")
    return folder


def test_the_workspace_flies_the_demo(workspace):
    assert "Engaged" in shell(f"{UNDERLAY} && source install/setup.bash && pimppi_demo", folder=workspace)
