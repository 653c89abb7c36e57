"""Routes and the way home in the live node."""

import math

from bags import replay
from geometry_msgs.msg import Point, PoseStamped
from nav_msgs.msg import Path
from peer import LATCHED, xyz
from pimppi_msgs.msg import Fence, Rally, Status, WayHome, Zone


def test_routes_round_a_wall_returns_and_replays(peer, plant, start_ros, tmp_path):
    bag = tmp_path / "flight"
    status, routes, homes = peer.listen(Status, "status"), peer.listen(Path, "route"), peer.listen(WayHome, "way_home")
    node = start_ros("pimppi_node", "-p", f"record:={bag}", "-p", "samples:=256")
    peer.until(lambda: homes and homes[-1].ready, "the way home")
    assert xyz(homes[-1].destination) == (0, 0, 100)

    wall = [Point(x=x, y=y) for x, y in [(400.0, -900.0), (450.0, -900.0), (450.0, 500.0), (400.0, 500.0)]]
    peer.publisher(Fence, "fence", LATCHED).publish(peer.stamped(Fence(zones=[Zone(polygon=wall, exclude=True)])))
    peer.publisher(PoseStamped, "goal", LATCHED).publish(peer.goal(800, 0, 100))
    peer.until(lambda: routes and len(routes[-1].poses) > 3, "a route")
    corners = [xyz(pose.pose.position) for pose in routes[-1].poses]
    assert corners[-1] == (800, 0, 100) and 500 < max(y for _, y, _ in corners) < 650

    # The autopilot would make for the rally point, through the wall. We turn for home, which is sooner.
    rally = Rally(points=[Point(x=600.0, z=100.0)], return_height=100.0, to_rally=True)
    peer.publisher(Rally, "rally", LATCHED).publish(peer.stamped(rally))
    peer.until(lambda: "rally point 1 would cross the fence" in homes[-1].warning, "the warning")
    peer.until_logged(node, "would cross the fence")
    plant.held = False
    peer.until(lambda: plant.position[1] > 40, "the turn onto the route")
    answer = peer.call("return", Status, "status")
    assert answer.success and answer.message.startswith("returning home: ")
    peer.until(lambda: homes[-1].returning and xyz(routes[-1].poses[-1].pose.position) == (0, 0, 100), "the return")
    assert math.dist(plant.position, (0, 0, 100)) < 250 and not status[-1].unsafe

    assert node.stop() == 0
    report = tmp_path / "report.html"
    assert replay(bag, "--check", "--report", report)["differing"] == 0
    for words in "Height of the route", "the return is called", "would cross the fence":
        assert words in report.read_text()
