"""Stamps and home reach guidance from the node's topics."""

from geometry_msgs.msg import Point, PoseStamped, Vector3
from peer import LATCHED
from pimppi_msgs.msg import AutopilotState, Obstacle, ObstacleArray, Origin


def aged(peer, message, age):
    peer.stamped(message).header.stamp.sec -= age
    return message


def test_an_old_report_of_a_moving_obstacle_is_named(peer, status):
    glider = Obstacle(id="glider", position=Point(x=900.0), velocity=Vector3(y=60.0), radius=10.0)
    peer.publisher(ObstacleArray, "obstacles", LATCHED).publish(aged(peer, ObstacleArray(obstacles=[glider]), 11))
    peer.until(lambda: "moving ones are left out" in status[-1].last_drop, "the report to count as old")


def test_an_old_autopilot_state_does_not_engage(peer, status):
    state = aged(peer, AutopilotState(connected=True, engaged=True), 4)
    peer.publisher(AutopilotState, "autopilot_state", LATCHED).publish(state)
    peer.until(lambda: status[-1].state == "standby", "the state to arrive")
    assert next(s for s in status if s.state == "standby").reason.startswith("the bridge has gone silent")


def test_home_gives_a_floor_with_no_file(peer, status):
    origin = Origin(latitude=47.0, longitude=8.0, has_home=True, home=Point(z=20.0))
    peer.publisher(Origin, "origin", LATCHED).publish(origin)
    peer.publisher(PoseStamped, "goal", LATCHED).publish(peer.goal(900, 0, 30))
    peer.until(lambda: "the goal is under the floor, 15 m above home" in status[-1].reason, "the goal to be named")
