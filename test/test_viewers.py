"""What viewers get: markers, the transform, diagnostics, the status, and the shipped layouts."""

import json
import math
import re

import numpy as np
import pytest
import yaml
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import Point, PoseStamped, Vector3
from peer import LATCHED, ROOT, seconds, xyz
from pimppi_msgs.msg import AirData, Obstacle, ObstacleArray, Setpoint, Status
from plant import Plant
from rosbags.typesys import Stores, get_typestore
from tf2_msgs.msg import TFMessage
from viewer import Viewer

TF = "tf2_msgs/msg/TFMessage"


def test_markers_show_the_obstacles_and_the_samples_and_go_with_them(peer, plant, status):
    viewer = Viewer(peer)
    spheres, goals = peer.publisher(ObstacleArray, "obstacles", LATCHED), peer.publisher(PoseStamped, "goal", LATCHED)
    mast = Obstacle(id="mast", position=Point(x=150.0, y=20.0, z=90.0), radius=30.0)
    glider = Obstacle(id="glider", position=Point(x=-900.0, z=300.0), velocity=Vector3(y=10.0), radius=15.0)
    spheres.publish(peer.stamped(ObstacleArray(source="radar", obstacles=[glider, mast])))
    goals.publish(peer.goal(500, 60, 110))
    peer.until(lambda: len(viewer["obstacles"]) == 2 and status[-1].state == "flying", "two spheres")
    taken = seconds(status[-1])
    peer.until(lambda: viewer["samples"] and seconds(viewer["samples"][0]) > taken, "a picture since then")

    nearest = viewer["obstacles"][0]
    assert (xyz(nearest.pose.position), nearest.scale.z, nearest.header.frame_id) == ((150, 20, 90), 60, "map")
    assert [marker.text for marker in viewer["obstacle ids"]] == ["mast", "glider"]
    assert np.diff(viewer.points("obstacle headings"), axis=0) == pytest.approx(np.array([[0, 50, 0]]))
    assert xyz(viewer["goal"][0].pose.position) == (500, 60, 110)
    samples = viewer["samples"]
    assert len({marker.color.g for marker in samples}) == len(samples) >= 10
    assert len({xyz(marker.points[-1]) for marker in samples}) >= 10
    assert all(math.dist(xyz(marker.points[0]), plant.position) < 20 for marker in samples)

    shares = status[-1].cost_shares
    assert sum(getattr(shares, term) for term in shares.get_fields_and_field_types()) == pytest.approx(1)
    assert shares.goal > 0 and shares.terrain == 0 and status[-1].cost > 0 and 0 < status[-1].tick_time < 5

    spheres.publish(peer.stamped(ObstacleArray(source="radar")))
    peer.until(lambda: not viewer["obstacles"] and not viewer["obstacle ids"], "the spheres to go")


def test_the_transform_is_tf2s_own_type_on_the_wire(peer, start_ros):
    """Our tf2_msgs may be a stand-in, so the bytes and the type's hash are held against rosbags' definition."""
    plant, raw = Plant(peer, (10, -20, 130), yaw=1.0), []
    peer.node.create_subscription(TFMessage, "/tf", raw.append, 100, raw=True)
    start_ros("pimppi_node", "-p", "samples:=64")
    peer.until_more(raw, 3)

    jazzy = get_typestore(Stores.ROS2_JAZZY)
    (transform,) = jazzy.deserialize_cdr(raw[-1], TF).transforms
    assert (transform.header.frame_id, transform.child_frame_id) == ("map", f"{peer.namespace[1:]}/base_link")
    assert xyz(transform.transform.translation) == tuple(plant.position)
    assert transform.transform.rotation.z == pytest.approx(math.sin(0.5))

    def ours():
        return [p for p in peer.node.get_publishers_info_by_topic("/tf") if p.node_namespace == peer.namespace]

    peer.until(ours, "the graph to say whose the publisher is")
    (publisher,) = ours()
    assert publisher.topic_type == TF
    if hasattr(publisher, "topic_type_hash"):  # Humble has no hashes.
        assert str(publisher.topic_type_hash) == jazzy.hash_rihs01(TF)


def test_diagnostics_follow_the_state(peer, plant, status):
    heard = peer.listen(DiagnosticArray, "/diagnostics")

    def says(part, level, words):
        item = peer.diagnosis(heard, part)
        return item and item.level == level and words in item.message

    peer.until(lambda: says("planner", DiagnosticStatus.OK, "circling"), "a good report")
    assert float({value.key: value.value for value in peer.diagnosis(heard, "timing").values}["period (ms)"]) == 20
    plant.timer.cancel()
    peer.publisher(PoseStamped, "goal", LATCHED).publish(peer.goal(0, 0, 100, "camera"))
    peer.until(lambda: says("inputs", DiagnosticStatus.WARN, "camera"), "a warning")
    peer.until(lambda: says("planner", DiagnosticStatus.ERROR, "odometry"), "an error")


def test_an_overloaded_node_sheds_samples_and_keeps_its_rate(peer, plant, start_ros):
    status = peer.listen(Status, "status")
    node = start_ros("pimppi_node", "-p", "samples:=65536", "-p", "steps:=200", "-p", "backend:=cpu")

    def keeps_up():
        times = [seconds(message) for message in plant.setpoints[-30:]]
        shedding = status and "of 65536 samples" in status[-1].reason
        return shedding and len(times) == 30 and np.median(np.diff(times)) < 0.025

    peer.until(keeps_up, "the rate to hold")
    peer.until_logged(node, "to keep the rate")


def test_the_layouts_name_what_the_node_has(peer, status):
    rviz = yaml.safe_load((ROOT / "config" / "pimppi.rviz").read_text())["Visualization Manager"]
    text = (ROOT / "config" / "pimppi.foxglove.json").read_text()
    world = json.loads(text)["configById"]["3D!world"]
    assert rviz["Global Options"]["Fixed Frame"] == world["followTf"] == status[-1].header.frame_id

    topics = {part["Topic"]["Value"] for part in rviz["Displays"] + rviz["Tools"] if "Topic" in part}
    assert {f"/{topic}" for topic in topics} == {*world["topics"], world["publish"]["poseTopic"]}
    peer.until(lambda: all(peer.node.count_publishers(t) + peer.node.count_subscribers(t) for t in topics), topics)

    plotted = re.findall(r'"value": "/(\w+)\.([\w.]+)"', text)
    assert len(plotted) > 10
    for topic, path in plotted:
        field = {"status": Status, "setpoint": Setpoint, "air_data": AirData}[topic]()
        for name in path.split("."):
            field = getattr(field, name)
        assert isinstance(field, float)
