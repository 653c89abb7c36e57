"""What the shipped services give their programs, as far as that shows without an install."""

import re
import shutil
import subprocess

import pytest
from peer import ROOT

PACKAGING = ROOT / "packaging"


def settings(path):
    return dict(re.findall(r"(?m)^(\w+)=(.*)", path.read_text()))


@pytest.mark.parametrize(
    ("distribution", "reach", "loopback_only"),
    [("humble", None, True), ("humble", "SUBNET", False), ("jazzy", None, False)],
)
def test_humble_is_kept_on_the_computer_in_its_own_words(distribution, reach, loopback_only, tmp_path):
    """Jazzy needs no such thing, and warns of it."""
    for folder in "bin", "lib/pimppi":
        (tmp_path / folder).mkdir(parents=True)
    shutil.copy(PACKAGING / "setup.bash", tmp_path)
    shutil.copy(PACKAGING / "launcher.sh", tmp_path / "bin/env")
    (tmp_path / "bin/env").chmod(0o755)
    (tmp_path / "lib/pimppi/env").symlink_to("/usr/bin/env")
    (tmp_path / "lib/pimppi/underlay.bash").write_text(f"export ROS_DISTRO={distribution} ROS_LOCALHOST_ONLY=0")
    environment = settings(PACKAGING / "systemd/environment") | {"PATH": "/usr/bin:/bin"}
    if reach:
        environment["ROS_AUTOMATIC_DISCOVERY_RANGE"] = reach
    for command in [tmp_path / "bin/env"], ["bash", "-c", 'source "$0" && /usr/bin/env', tmp_path / "setup.bash"]:
        given = subprocess.run(command, env=environment, check=True, capture_output=True, text=True).stdout
        assert f"ROS_LOCALHOST_ONLY={int(loopback_only)}" in given.splitlines()


def test_the_node_is_in_both_groups_of_a_jetsons_gpu():
    assert {"video", "render"} <= set(
        settings(PACKAGING / "systemd/pimppi-node.service")["SupplementaryGroups"].split()
    )
    # A service does not start if a group is missing, and not every system has this one.
    assert "g render -" in (PACKAGING / "systemd/sysusers.conf").read_text().splitlines()
