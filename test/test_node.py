"""pimppi_node with an independent plant, in a namespace."""

import math

import numpy as np
import pytest
from geometry_msgs.msg import Point, PoseStamped, Quaternion
from nav_msgs.msg import Path
from peer import LATCHED, seconds
from pimppi_msgs.msg import AirData, AutopilotState, Obstacle, ObstacleArray, Status
from plant import Plant, assert_within_limits, fresh_plan
from rclpy.qos import qos_profile_sensor_data


def test_closes_the_loop_and_passes_an_obstacle(peer, start_ros):
    # Nothing lies along an axis, so that a swapped or mirrored one shows.
    start, goal = np.array([40.0, -70.0, 100.0]), np.array([400.0, 110.0, 125.0])
    centre, radius = start + 0.45 * (goal - start), 20.0
    plant = Plant(peer, start, yaw=math.atan2(180, 360))
    status = peer.listen(Status, "status")
    start_ros("pimppi_node")
    obstacle = Obstacle(id="mast", position=Point(x=centre[0], y=centre[1], z=centre[2]), radius=radius)
    peer.publisher(ObstacleArray, "obstacles", LATCHED).publish(peer.stamped(ObstacleArray(obstacles=[obstacle])))
    peer.publisher(PoseStamped, "goal", LATCHED).publish(peer.goal(*goal))
    peer.until(lambda: status and status[-1].state == "flying" and status[-1].obstacle_clearance < 1000, "a plan")

    plant.held = False
    peer.until(lambda: math.dist(plant.position, goal) < 80, "the goal", 60)
    assert np.linalg.norm(plant.track - centre, axis=1).min() > radius + 3
    assert plant.position[2] > start[2] + 5
    assert status[-1].dropped == 0
    assert_within_limits(plant.setpoints)
    assert np.median(np.diff([seconds(m) for m in plant.setpoints])) == pytest.approx(0.02, rel=0.25)


def test_with_no_goal_it_circles_where_it_is(peer, plant, status):
    assert status[-1].reason.startswith("no goal")
    start = plant.position
    plant.held = False
    # Flying straight on, it would leave 200 m behind in 13 s.
    peer.until(lambda: abs(plant.yaw) > math.pi, "half a circle", 45)
    assert np.linalg.norm(plant.track - start, axis=1).max() < 200
    assert np.linalg.norm(fresh_plan(peer) - start, axis=1).max() < 200
    assert abs(plant.position[2] - start[2]) < 5


def test_stale_odometry_stops_the_setpoints_and_says_why(peer, plant, status):
    plant.timer.cancel()
    since = len(status)
    peer.until(lambda: len(status) > since + 50 and all(s.state == "stale" for s in status[-50:]), "silence")
    assert "odometry" in status[-1].reason
    assert seconds(plant.setpoints[-1]) < seconds(status[-50])

    plant.timer.reset()
    peer.catch_up(plant.setpoints)
    peer.until_more(plant.setpoints, 10)


def test_bad_messages_are_dropped_and_counted(peer, plant, status):
    def odometry(change):
        message = plant.odometry()
        message.pose.pose.position.x = 9000.0
        change(message)
        return plant.publisher, message

    def goal(change, z=100, frame="map"):
        message = peer.goal(-5000, 0, z, frame)
        change(message)
        return goals, message

    def obstacles(frame="map", radius=50.0):
        sphere = Obstacle(position=Point(x=60.0, z=100.0), radius=radius)
        return spheres, peer.stamped(ObstacleArray(obstacles=[sphere]), frame)

    # Writers are announced in order, so the node knows of this one, whose message is sent once, when it has a goal.
    air = peer.publisher(AirData, "air_data")
    # Reliable publishers match two of the node's subscriptions, so counting also shows that copies count once.
    goals = peer.publisher(PoseStamped, "goal", subscriptions=2)
    spheres = peer.publisher(ObstacleArray, "obstacles", subscriptions=2)
    zero = Quaternion(w=0.0)
    cases = [
        ("position is not finite", *odometry(lambda m: setattr(m.pose.pose.position, "z", math.nan))),
        ("velocity is not finite", *odometry(lambda m: setattr(m.twist.twist.linear, "y", math.inf))),
        ("orientation is not finite", *odometry(lambda m: setattr(m.pose.pose.orientation, "x", math.nan))),
        ("length 0", *odometry(lambda m: setattr(m.pose.pose, "orientation", zero))),
        ('"map_ned"', *odometry(lambda m: setattr(m.header, "frame_id", "map_ned"))),
        ("goal: the position", *goal(lambda _: None, z=math.nan)),
        ("goal: the frame", *goal(lambda _: None, frame="base_link")),
        ("goal: the orientation", *goal(lambda m: setattr(m.pose, "orientation", zero))),
        ("radius is NaN", *obstacles(radius=math.nan)),
        ("obstacles: the frame", *obstacles(frame="camera")),
        ("airspeed is NaN", air, peer.stamped(AirData(true_airspeed=math.nan))),
    ]
    for count, (cause, publisher, message) in enumerate(cases, 1):
        publisher.publish(message)
        peer.until(lambda count=count: status[-1].dropped >= count, f"a drop for {cause}")
        assert status[-1].dropped == count
        assert cause in status[-1].last_drop

    assert np.linalg.norm(fresh_plan(peer) - plant.position, axis=1).max() < 400
    assert status[-1].dropped == len(cases)
    assert not any(s.state == "flying" or math.isfinite(s.obstacle_clearance) for s in status)
    assert_within_limits(plant.setpoints)


@pytest.mark.parametrize("qos", [qos_profile_sensor_data, 10], ids=["best-effort", "reliable"])
def test_hears_volatile_publishers(peer, start_ros, qos):
    Plant(peer, qos=qos)
    status = peer.listen(Status, "status")
    start_ros("pimppi_node")
    goals = peer.publisher(PoseStamped, "goal", qos)
    peer.node.create_timer(0.1, lambda: goals.publish(peer.goal(0, 2000, 100)))
    peer.until(lambda: status and status[-1].state == "flying", "the goal to count")


@pytest.mark.parametrize(("z", "lowest", "highest"), [(0, 90, 110), (0.1, 0, 80)])
def test_a_goal_from_rviz_keeps_the_height_and_no_other_does(peer, status, z, lowest, highest):
    peer.publisher(PoseStamped, "goal", LATCHED).publish(peer.goal(100, 0, z))
    peer.until(lambda: status[-1].state == "flying", "the goal to count")
    assert lowest < fresh_plan(peer)[-1, 2] < highest


def test_hears_every_latched_source_of_obstacles_once(peer, start_ros):
    publishers = [peer.node.create_publisher(ObstacleArray, "obstacles", LATCHED) for _ in range(4)]
    for number in 2, 0, 3, 1:
        # A wrong frame makes the node count the message where we can see it.
        publishers[number].publish(peer.stamped(ObstacleArray(source=str(number)), "camera"))
    status = peer.listen(Status, "status")
    start_ros("pimppi_node")
    peer.until(lambda: status and status[-1].dropped >= 4, "four messages")
    peer.until_more(status, 25)
    assert status[-1].dropped == 4


def test_hears_a_goal_that_was_latched_before_it_started(peer, start_ros):
    Plant(peer, qos=LATCHED)
    peer.node.create_publisher(PoseStamped, "goal", LATCHED).publish(peer.goal(0, 2000, 100))
    status = peer.listen(Status, "status")
    start_ros("pimppi_node")
    peer.until(lambda: status and status[-1].state == "flying", "the goal to count")


@pytest.mark.parametrize("order", [("goal", "path"), ("path", "goal")], ids="-".join)
def test_of_a_latched_goal_and_a_latched_path_the_later_counts(peer, plant, start_ros, order):
    messages = {"goal": peer.goal(0, 2000, 100), "path": peer.stamped(Path(poses=[peer.goal(2000, 0, 100)]))}
    publishers = {topic: peer.node.create_publisher(type(m), topic, LATCHED) for topic, m in messages.items()}
    for topic in order:
        publishers[topic].publish(messages[topic])
    status = peer.listen(Status, "status")
    start_ros("pimppi_node")
    peer.until(lambda: all(p.get_subscription_count() == 3 for p in publishers.values()), "the node's subscriptions")
    peer.until(lambda: status and (status[-1].state == "flying" or status[-1].waypoints_left), "one to count")
    peer.until(lambda: status[-1].waypoints_left == (order[-1] == "path"), "the later to count")
    peer.catch_up(status)
    peer.until_more(status, 50)
    assert status[-1].waypoints_left == (order[-1] == "path")


def test_mirrors_the_aircraft_while_not_engaged(peer, plant, status):
    plant.flown = np.array([17.0, 0.1, 0.05])
    states, air = peer.publisher(AutopilotState, "autopilot_state"), peer.publisher(AirData, "air_data")

    def report():
        states.publish(AutopilotState(connected=True, armed=True, mode="Hold"))
        air.publish(peer.stamped(AirData(true_airspeed=17.0, has_wind=True)))

    peer.node.create_timer(0.05, report)
    peer.until(lambda: status[-1].state == "standby", "standby")
    peer.catch_up(plant.setpoints, delay=0.5)
    last = plant.setpoints[-1]
    assert [last.airspeed, last.roll, last.pitch] == pytest.approx(plant.flown, abs=1e-3)
