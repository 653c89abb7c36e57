"""Paths, fences, missions and terrain in the live node."""

import csv
import math

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import Point
from nav_msgs.msg import Path
from peer import LATCHED, data_file, need_tool
from pimppi_msgs.msg import Fence, Mission, MissionItem, MissionProgress, Origin, Status, Zone
from plant import Plant, fresh_plan
from viewer import Viewer

RADIUS = 6_371_000.0


def circle(x, y, radius, source="", exclude=False):
    return Fence(source=source, zones=[Zone(centre=Point(x=x, y=y), radius=radius, exclude=exclude)])


def test_follows_a_path_and_skips_what_a_fence_forbids(peer, plant, status):
    viewer = Viewer(peer)
    fences = peer.publisher(Fence, "fence", LATCHED)
    fences.publish(peer.stamped(circle(0.0, 0.0, 1000.0)))
    peer.until(lambda: status[-1].fence_clearance < 1000, "the fence")

    # As a 2D tool sends it: on the ground, with a frame on the path alone.
    poses = [peer.goal(x, y, 0, frame="") for x, y in [(30, 0), (0, 1500), (600, 40), (600, 500)]]
    peer.publisher(Path, "path", LATCHED).publish(peer.stamped(Path(poses=poses)))
    peer.until(lambda: status[-1].waypoint == 1, "the path")
    assert (status[-1].waypoints_left, status[-1].skipped) == (3, 1)
    assert "waypoint 2" in status[-1].last_skip and "outside the fence" in status[-1].last_skip

    plant.held = False
    peer.until(lambda: status[-1].waypoint == 3 and len(viewer.points("path")) == 3, "the next leg")
    assert viewer.points("path") == pytest.approx(np.array([(30, 0, 100), (600, 40, 100), (600, 500, 100)]), abs=1)

    fences.publish(peer.stamped(circle(0.0, 0.0, math.nan)))
    peer.until(lambda: status[-1].dropped == 1, "a bad fence to be dropped")
    assert "radius" in status[-1].last_drop
    assert status[-1].fence_clearance < 1000
    fences.publish(Fence())
    peer.until(lambda: status[-1].fence_clearance == math.inf and not viewer["fence"], "the fence to go")


def test_runs_a_mission_that_is_sent_to_it(peer, plant, status):
    def waypoint(number: int, north: float) -> MissionItem:
        latitude = 47 + math.degrees(north / RADIUS)
        return MissionItem(number=number, command=16, frame=3, latitude=latitude, longitude=8.0, altitude=100.0)

    arm, servo = MissionItem(number=2, command=400), MissionItem(number=3, command=183, params=[7.0, 1900.0, 0.0, 0.0])
    items = [waypoint(1, 900), arm, servo, waypoint(4, 2000)]
    progress = peer.listen(MissionProgress, "mission_progress")
    peer.publisher(Origin, "origin", LATCHED).publish(Origin(latitude=47.0, longitude=8.0, has_home=True))
    peer.publisher(Mission, "mission", LATCHED).publish(peer.stamped(Mission(items=items[1:])))
    peer.until(lambda: progress and progress[-1].commands, "the servo's command")
    assert [(sent.sequence, sent.item.command) for sent in progress[-1].commands] == [(1, 183)]

    peer.publisher(Mission, "mission", LATCHED).publish(peer.stamped(Mission(items=items, current=3)))
    peer.until(lambda: progress[-1].current.count == 4 and status[-1].waypoint == 4, "the second mission")
    assert (progress[-1].current.index, progress[-1].current.item.number) == (3, 4)


def test_a_late_origin_places_real_terrain_a_fence_and_a_mission(peer, start_ros, tmp_path):
    need_tool("gdalwarp")
    with data_file("dem/expected-heights.csv").open() as table:
        known = next(row for row in csv.DictReader(table) if row["file"] == "davosdorf.tif")
    latitude, longitude, ground = (float(known[name]) for name in ("latitude", "longitude", "height"))
    altitude = ground - 50  # of the origin, so that the ground there is at z = 50

    def place(x, y):
        east = math.degrees(x / RADIUS) / math.cos(math.radians(latitude))
        return f"{latitude + math.degrees(y / RADIUS):.8f}\t{longitude + east:.8f}"

    waypoints = [(0, 0, ground), (400, 100, altitude + 320), (3000, 0, altitude + 320), (300, -300, altitude + 340)]
    mission, fence = tmp_path / "mission.txt", tmp_path / "fence.txt"
    rows = [f"{i}\t0\t0\t16\t0\t0\t0\t0\t{place(x, y)}\t{z}\t1\n" for i, (x, y, z) in enumerate(waypoints)]
    mission.write_text("QGC WPL 110\n" + "".join(rows))
    corners = [(-500, -600), (800, -600), (800, 500), (-500, 500)]
    rows = [f"{i}\t0\t0\t5001\t4\t0\t0\t0\t{place(x, y)}\t0\t1\n" for i, (x, y) in enumerate(corners)]
    fence.write_text("QGC WPL 110\n" + "".join(rows))

    plant, viewer = Plant(peer, (0, 0, 300)), Viewer(peer)
    status, diagnostics = peer.listen(Status, "status"), peer.listen(DiagnosticArray, "/diagnostics")
    files = {"terrain.file": data_file("dem/davosdorf.tif"), "fence.file": fence, "mission": mission}
    node = start_ros("pimppi_node", *(word for name, file in files.items() for word in ("-p", f"{name}:={file}")))
    origins = peer.publisher(Origin, "origin", LATCHED)
    origins.publish(Origin(latitude=math.nan))
    peer.until(lambda: status and status[-1].dropped and plant.publisher.get_subscription_count(), "a bad origin")
    peer.until(lambda: "origin" in status[-1].reason, "the node to ask for a good one")
    peer.until_more(status, 25)
    assert status[-1].state == "waiting" and "origin" in status[-1].reason
    assert not plant.setpoints

    # The home is 40 m above the file's ground, as with a wrong datum.
    home = {"has_home": True, "home": Point(z=90.0)}
    origins.publish(Origin(latitude=latitude, longitude=longitude, altitude=altitude, earth_radius=RADIUS, **home))
    peer.until(lambda: status[-1].state == "flying" and viewer["terrain"] and viewer["path"], "the mission")
    assert (status[-1].waypoint, status[-1].waypoints_left, status[-1].skipped) == (1, 2, 1)
    assert 30 < status[-1].ground_clearance < 260
    assert viewer.points("path")[1:] == pytest.approx(np.array([(400, 100, 320), (300, -300, 340)]), abs=1)
    posts = viewer.points("terrain")
    nearest = posts[np.linalg.norm(posts[:, :2], axis=1).argmin()]
    assert abs(nearest[2] - 50) < 2 + np.linalg.norm(nearest[:2])  # The slope is under 45 degrees.
    assert fresh_plan(peer)[-1, 0] > 150

    peer.until(lambda: (peer.diagnosis(diagnostics, "site") or DiagnosticStatus()).level == DiagnosticStatus.WARN, "it")
    peer.until_logged(node, "40 m above the ground")
    peer.until_logged(node, "skipped waypoint 2")

    def drawn():
        return {(round(x, -1), round(y, -1)) for x, y, _ in viewer.points("fence")}

    # No source erases another's fence, nor the file's.
    assert drawn() == set(corners)
    fences = peer.publisher(Fence, "fence", LATCHED)
    fences.publish(peer.stamped(circle(-300.0, 300.0, 50.0, "tower", exclude=True)))
    peer.until(lambda: (-300, 350) in drawn(), "the tower's fence")
    fences.publish(peer.stamped(circle(-300.0, -300.0, 50.0, "crane", exclude=True)))
    peer.until(lambda: (-300, -250) in drawn(), "the crane's fence")
    assert drawn() > {*corners, (-300, 350)}
    fences.publish(Fence(source="tower"))
    peer.until(lambda: (-300, 350) not in drawn(), "the tower's fence to go")
    assert drawn() > {*corners, (-300, -250)}
