"""A lidar's clouds, sent to pimppi_node as a driver would send them."""

import math
import os
import signal
import sys
from pathlib import Path
from typing import Any

import lidar
import numpy as np
from bags import replay
from geometry_msgs.msg import PoseStamped
from lidar import AHEAD, SCENE, START
from peer import LATCHED, ROOT
from pimppi_msgs.msg import Status
from plant import Plant
from visualization_msgs.msg import MarkerArray

AIRCRAFT_RADIUS = 5  # m
# Whether the node keeps its rate depends on the machine, so only `make bench-points` asks that, of the default planner.
TIMED = "PIMPPI_TIMED" in os.environ


def test_a_lidar_takes_the_aircraft_past_a_ridge_and_a_mast(
    peer: Any, start: Any, start_ros: Any, tmp_path: Path
) -> None:
    plant, status = Plant(peer, START, yaw=math.atan2(AHEAD[1], AHEAD[0])), peer.listen(Status, "status")
    bag, mounting = tmp_path / "flight", ("-p", "points.frame:=lidar", "-p", f"points.mount.pitch:={lidar.TILT}")
    lighter = () if TIMED else ("-p", "samples:=256", "-p", "rate:=20")
    node = start_ros("pimppi_node", "-p", f"record:={bag}", "-p", "threads:=1", *mounting, *lighter)
    peer.publisher(PoseStamped, "goal", LATCHED).publish(peer.goal(*(START + 1500 * AHEAD)))
    peer.until(lambda: status and "no point clouds" in status[-1].reason, "the lidar to be missed")
    profile = f"FASTRTPS_DEFAULT_PROFILES_FILE={ROOT / 'config' / 'fastdds-clouds.xml'}"
    driver = start("env", profile, sys.executable, lidar.__file__, "--ros-args", "-r", f"__ns:={peer.namespace}")
    peer.until(lambda: "no point clouds" not in status[-1].reason, "the first cloud")

    plant.held, released = False, len(status)
    peer.until(lambda: (plant.position - START) @ AHEAD > 360, "the mast to be passed", 60)
    track, flown = np.array(plant.track), status[released:]
    assert "shapes" in {marker.ns for marker in peer.sample(MarkerArray, "markers").markers}
    driver.stop()
    assert node.stop(signal.SIGINT) == 0

    result = replay(bag, "--check")
    ridge, mast = SCENE.over_ridge(track).min(), SCENE.beside_mast(track).min()
    size = sum(file.stat().st_size for file in bag.iterdir())
    ticks = np.percentile([1e3 * each.tick_time for each in flown], (50, 99, 100)).round(2)
    print(f"{driver.output().count('sent')} clouds, {flown[-1].dropped} dropped; ticks of {ticks} ms; {size} bytes")
    print(f"{ridge:.1f} m from the ridge, and {mast:.1f} m from the mast")
    assert min(ridge, mast) > AIRCRAFT_RADIUS
    assert (result["differing"], result["lost"], result["warnings"]) == (0, 0, [])
    assert size < 10e6  # Six clouds would take as much.
    if TIMED:
        assert not {each.reason for each in flown if "samples" in each.reason or "point clouds" in each.reason}
