"""A manned aircraft head-on, by way of real PX4's and real ArduPlane's ADS-B. `make test-autopilots` runs it."""

import math
import time

from aircraft import Aircraft
from peer import seconds, xyz
from real_autopilots import SETTINGS, at_real_speed, firmware, simulated  # noqa: F401 - a fixture
from scenes import Scene

LEVEL, VERTICAL = 609.6, 76.2  # m


def test_head_on_traffic_is_passed_well_clear(firmware, peer, start_ros, tmp_path):  # noqa: F811
    options = [f"--set={setting}" for setting in SETTINGS[firmware]]
    if firmware == "ardupilot":
        options.append("--set=SIM_SPEEDUP=10")
    with simulated(firmware, tmp_path, *options) as (station, endpoint):
        at_real_speed(peer, station)
        aircraft = Aircraft(peer, start_ros, station, endpoint, "-p", "rate:=10", "-p", "samples:=256", spheres=False)
        aircraft.engage()
        scene = Scene(aircraft)
        scene.goal(6000, 0, 0)
        aircraft.wait(12)
        scene = Scene(aircraft)
        other = scene.transponder((5000, 0, 0), (0, 0, 0), speed=60, radius=0)
        peer.until(lambda: "giving way to traffic" in aircraft.status[-1].reason, "it to give way", 60)
        began = time.time()
        peer.until(lambda: time.time() > scene.began + 85, "the other to pass", 100)
        peer.until(lambda: "traffic" not in aircraft.status[-1].reason, "it to go on")

        flown = (message for message in aircraft.odometry if seconds(message) > scene.began)
        offsets = [other(seconds(message)) - xyz(message.pose.pose.position) for message in flown]
        east, north, up = min(offsets, key=lambda o: max(math.hypot(o[0], o[1]) / LEVEL, abs(o[2]) / VERTICAL))
        level = math.hypot(east, north)
        print("FIGURES", firmware, f"gave way after {began - scene.began:.0f} s, {level:.0f} m level, {up:.0f} m up")
        assert level > LEVEL or abs(up) > VERTICAL
        assert aircraft.states[-1].engaged
