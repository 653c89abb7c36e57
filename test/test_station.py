"""The bridge as the operator meets it, over the ground station's link of the simulated autopilot."""

from collections.abc import Callable

import operating
from aircraft import Aircraft, Watched
from geometry_msgs.msg import PoseStamped
from peer import PATIENCE, Peer, xyz
from processes import Program, free_udp_port
from pytest import approx
from test_bridge import aircraft  # noqa: F401

Start = Callable[..., Program]


def test_a_whole_job_with_no_ros_call(aircraft: Aircraft) -> None:  # noqa: F811
    operating.whole_job(aircraft)


def test_pimppi_send(peer: Peer, start: Start, start_ros: Start) -> None:
    onboard, radio = f"127.0.0.1:{free_udp_port()}", f"127.0.0.1:{free_udp_port()}"
    start("pimppi", "sitl", f"--endpoint=udpout://{onboard}", f"--ground-station=udpout://{radio}")
    start_ros("pimppi_bridge", "-p", f"endpoint:=udpin://{onboard}")
    start_ros("pimppi_node")
    watched, goals = Watched(peer), peer.listen(PoseStamped, "goal")
    peer.until(lambda: watched.setpoints and watched.states and watched.states[-1].hold_radius, "the aircraft")

    def send(*words: object, status: int = 0) -> str:
        program = start("pimppi", "send", *words, f"--endpoint=udpin://{radio}")
        peer.until(lambda: program.process.poll() is not None, "pimppi send", PATIENCE)
        assert program.process.returncode == status, program.output()
        return program.output()

    assert "system 7 is not" in send("engage", "--system-id=7", status=1)
    assert "goto is set" in send("goto", *watched.on_earth((300, 400, 0))[:2], 120)
    assert xyz(goals[-1].pose.position) == approx((300, 400, 120), abs=0.5)
    assert "pimppi: engaged" in send("engage")
    assert "pimppi: engaged" in send("status", "--vehicle=1")
    assert "released" in send("release")
    assert not watched.states[-1].engaged
