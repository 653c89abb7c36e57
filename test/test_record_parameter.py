"""The node's record parameter, where the folder is taken or the disk is full."""

import resource
import subprocess

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from parameters import Client
from viewer import Viewer


def test_spares_an_old_folder_and_a_viewer_changes_no_setpoint(peer, plant, start_ros, tmp_path):
    taken = tmp_path / "flight"
    taken.mkdir()
    (taken / "notes.txt").write_text("of the last flight")
    viewer = Viewer(peer)
    node = start_ros("pimppi_node", "-p", f"record:={taken}", "-p", "samples:=128")
    plant.held = False
    peer.until(lambda: viewer["samples"], "a picture")
    assert Client(peer).set_atomically({"limits.roll.max": 0.1, "samples": 256, "rate": 25}).successful
    peer.catch_up(plant.setpoints)
    peer.until_more(plant.setpoints, 20)
    assert node.stop() == 0

    assert [file.name for file in taken.iterdir()] == ["notes.txt"]
    assert f"recording to {taken}_1" in node.output()
    replay = subprocess.run(["pimppi", "replay", f"{taken}_1", "--check"], capture_output=True, text=True, check=False)
    assert replay.returncode == 0, replay.stdout + replay.stderr


def test_a_full_disk_is_reported_and_the_flight_goes_on(peer, plant, start_ros, tmp_path):
    heard = peer.listen(DiagnosticArray, "/diagnostics")
    node = start_ros("pimppi_node", "-p", f"record:={tmp_path / 'flight'}", "-p", "samples:=128")
    peer.until(lambda: plant.setpoints and peer.diagnosis(heard, "recording"), "a recording")
    assert peer.diagnosis(heard, "recording").level == DiagnosticStatus.OK

    resource.prlimit(node.process.pid, resource.RLIMIT_FSIZE, (20_000, 20_000))  # The log stays under that.
    peer.until(lambda: peer.diagnosis(heard, "recording").level == DiagnosticStatus.ERROR, "an error")
    peer.catch_up(plant.setpoints)
    peer.until_more(plant.setpoints, 20)
    assert node.stop() == 0
    assert "the bag is cut short" in node.output()
