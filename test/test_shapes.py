"""Shapes, and zones with heights of their own, sent to pimppi_node."""

import math
from typing import Any

import numpy as np
from geometry_msgs.msg import Point, PoseStamped
from peer import LATCHED
from pimppi_msgs.msg import LayeredZone, LayeredZoneArray, Shape, ShapeArray, Status, Zone
from plant import Plant
from visualization_msgs.msg import MarkerArray


def test_passes_a_mast_and_stays_under_a_zone(peer: Any, start_ros: Any) -> None:
    # Nothing lies along an axis, so that a swapped or mirrored one shows.
    start, goal = np.array([40.0, -70.0, 100.0]), np.array([400.0, 110.0, 135.0])
    mast = (start + 0.45 * (goal - start))[:2]
    plant = Plant(peer, start, yaw=math.atan2(180, 360))
    status, markers = peer.listen(Status, "status"), peer.listen(MarkerArray, "markers")
    start_ros("pimppi_node")
    shapes = [
        Shape(id="mast", points=[Point(x=mast[0], y=mast[1])], radius=10.0, has_ceiling=True, ceiling=300.0),
        Shape(id="line", points=[Point(x=x, y=500.0, z=40.0) for x in (0.0, 200.0, 400.0)], radius=1.0, wire=True),
    ]
    zone = LayeredZone(zone=Zone(centre=Point(x=300.0), radius=2000.0, exclude=True), has_floor=True, floor=112.0)
    peer.publisher(ShapeArray, "shapes", LATCHED).publish(peer.stamped(ShapeArray(shapes=shapes)))
    peer.publisher(LayeredZoneArray, "zones", LATCHED).publish(peer.stamped(LayeredZoneArray(zones=[zone])))
    peer.publisher(PoseStamped, "goal", LATCHED).publish(peer.goal(*goal))
    drawn = {"shapes", "wires", "fence"}
    peer.until(lambda: markers and drawn <= {marker.ns for marker in markers[-1].markers}, "all to be drawn")
    peer.until(lambda: status and status[-1].state == "flying", "a plan")

    plant.held = False
    peer.until(lambda: math.dist(plant.position[:2], goal[:2]) < 120, "the goal", 60)
    track = np.array(plant.track)
    assert 15 < np.linalg.norm(track[:, :2] - mast, axis=1).min() < 120
    assert track[:, 2].max() < 112
    assert status[-1].dropped == 0
