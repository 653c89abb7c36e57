"""pimppi_bridge against a recording of real PX4, and with the node against the simulated autopilot."""

import bisect
import math
import signal
import socket
import time

import numpy as np
import pytest
from nav_msgs.msg import Odometry
from peer import data_file
from pimppi_msgs.msg import AirData, AutopilotState, Setpoint
from processes import free_udp_port
from pymavlink import mavutil
from pymavlink.dialects.v20 import common as mavlink

PLAYBACK_SPEED = 8
# These ask for telemetry, and change nothing about the flight.
HARMLESS_COMMANDS = {mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, mavlink.MAV_CMD_REQUEST_MESSAGE}
HARMLESS_MESSAGES = {"HEARTBEAT", "TIMESYNC", "PARAM_REQUEST_READ", "COMMAND_LONG"}


def autopilot_side(path):
    log = mavutil.mavlink_connection(str(path), dialect="common")
    messages = [m for m in iter(log.recv_msg, None) if (m.get_srcSystem(), m.get_srcComponent()) == (1, 1)]
    log.close()
    return messages


def rotation(q):
    """The matrix of a quaternion, whose columns are the body's axes in the world."""
    axis = np.array([q.x, q.y, q.z])
    return np.column_stack([v + 2 * np.cross(axis, np.cross(axis, v) + q.w * v) for v in np.eye(3)])


def xyz(vector):
    return np.array([vector.x, vector.y, vector.z])


def nose_and_left_wing(attitude):
    """In east, north, up, from the Euler angles of aviation."""
    (sr, sp, sy), (cr, cp, cy) = (map(f, (attitude.roll, attitude.pitch, attitude.yaw)) for f in (math.sin, math.cos))
    nose = cp * sy, cp * cy, sp
    left = -(sr * sp * sy + cr * cy), -(sr * sp * cy - cr * sy), sr * cp
    return np.array(nose), np.array(left)


def play(peer, messages, link):
    """Sends the frames as they were recorded, only faster, and returns all that came back."""
    parser, answers = mavlink.MAVLink(None), []
    began = time.monotonic()
    for message in messages:
        due = began + (message._timestamp - messages[0]._timestamp) / PLAYBACK_SPEED
        while time.monotonic() < due:
            peer.executor.spin_once(timeout_sec=max(0.0, due - time.monotonic()))
        link.send(message.get_msgbuf())
        try:
            while True:
                answers += parser.parse_buffer(link.recv(4096, socket.MSG_DONTWAIT)) or []
        except BlockingIOError:
            pass
    return answers


def test_recorded_px4_gives_enu_odometry_and_draws_no_command(peer, start_ros):
    recording = autopilot_side(data_file("tlog/px4-sitl.tlog"))
    odometry, air = peer.listen(Odometry, "odometry"), peer.listen(AirData, "air_data")
    states = peer.listen(AutopilotState, "autopilot_state")
    port = free_udp_port()
    start_ros("pimppi_bridge", "-p", f"endpoint:=udpin://127.0.0.1:{port}")
    peer.until(lambda: states, "the bridge")
    assert not states[0].connected
    # Setpoints flow, as they do from a node that nobody has engaged.
    setpoints = peer.publisher(Setpoint, "setpoint")
    peer.node.create_timer(0.05, lambda: setpoints.publish(level_flight(peer)))

    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as link:
        link.connect(("127.0.0.1", port))
        answers = play(peer, recording, link)
    peer.until(lambda: not states[-1].connected, "the bridge to miss the autopilot")

    kinds = {answer.get_type() for answer in answers}
    assert "HEARTBEAT" in kinds
    assert kinds <= HARMLESS_MESSAGES
    assert {answer.command for answer in answers if answer.get_type() == "COMMAND_LONG"} <= HARMLESS_COMMANDS
    assert any(state.armed and state.mode.lower() == "offboard" for state in states)
    assert not any(state.engaged for state in states)

    check_odometry(odometry, recording)
    indicated = [m.airspeed for m in recording if m.get_type() == "VFR_HUD"]
    assert max(m.true_airspeed for m in air) == pytest.approx(max(indicated), rel=0.06)


def check_odometry(odometry, recording):
    fixes = [m for m in recording if m.get_type() in ("LOCAL_POSITION_NED", "ODOMETRY")]
    attitudes = [m for m in recording if m.get_type() == "ATTITUDE"]
    attitude_times = [m._timestamp for m in attitudes]
    positions = np.array([(m.y, m.x, -m.z) for m in fixes])
    flying = [m for m in odometry if m.pose.pose.position.z > 20]
    assert len(flying) > 500
    for message in flying:
        assert (message.header.frame_id, message.child_frame_id) == ("map", "base_link")
        misses = np.linalg.norm(positions - xyz(message.pose.pose.position), axis=1)
        assert misses.min() < 1e-3
        fix, axes = fixes[misses.argmin()], rotation(message.pose.pose.orientation)
        assert axes @ xyz(message.twist.twist.linear) == pytest.approx([fix.vy, fix.vx, -fix.vz], abs=1e-3)
        # Attitude comes in a message of its own, so the bridge may have taken any near the fix.
        near = bisect.bisect(attitude_times, fix._timestamp)
        errors = [abs(axes[:, :2].T - nose_and_left_wing(a)).max() for a in attitudes[near - 3 : near + 2]]
        assert min(errors) < 0.03


def level_flight(peer):
    setpoint = peer.stamped(Setpoint(airspeed=16.0))
    limits = setpoint.limits
    for bounds, low, high in (limits.airspeed, 12.0, 20.0), (limits.roll, -0.5, 0.5), (limits.pitch, -0.2, 0.2):
        bounds.min, bounds.max = low, high
        bounds.rate_min = bounds.acceleration_min = -1.0
        bounds.rate_max = bounds.acceleration_max = 1.0
    return setpoint


@pytest.fixture
def simulated(peer, start, start_ros):
    """The bridge, connected to the simulated autopilot, and the states that it publishes."""
    port = free_udp_port()
    states = peer.listen(AutopilotState, "autopilot_state")
    bridge = start_ros("pimppi_bridge", "-p", f"endpoint:=udpin://127.0.0.1:{port}")
    start("pimppi", "sitl", "--endpoint", f"udpout://127.0.0.1:{port}")
    peer.until(lambda: states and states[-1].connected and states[-1].armed, "the autopilot")
    return bridge, states


def engage(peer, states):
    peer.until(lambda: peer.call("engage").success, "engage to succeed")
    peer.until(lambda: states[-1].engaged and states[-1].mode.lower() == "offboard", "offboard flight")


def holding(states):
    return not states[-1].engaged and states[-1].mode.lower() == "hold"


def test_killing_the_node_gives_hold_and_control_is_not_retaken(peer, start_ros, simulated):
    _, states = simulated
    node = start_ros("pimppi_node")
    engage(peer, states)

    node.stop(signal.SIGKILL)
    peer.until(lambda: holding(states), "Hold")
    assert "setpoint" in states[-1].reason

    setpoints, since = peer.listen(Setpoint, "setpoint"), len(states)
    start_ros("pimppi_node")
    peer.until_more(setpoints, 150)
    assert len(states) > since
    assert all(holding([state]) for state in states[since:])

    engage(peer, states)
    assert peer.call("release").success
    peer.until(lambda: holding(states), "Hold after release")


def test_bad_setpoints_never_engage(peer, simulated):
    _, states = simulated
    publisher = peer.publisher(Setpoint, "setpoint")
    bad = level_flight(peer)
    bad.roll = math.nan
    peer.node.create_timer(0.02, lambda: publisher.publish(peer.stamped(bad)))
    peer.until(lambda: states[-1].dropped_setpoints >= 10, "the bridge to drop setpoints")

    answer = peer.call("engage")
    assert not answer.success
    assert "setpoint" in answer.message
    assert not any(state.engaged for state in states)


def test_stopping_the_bridge_hands_back(peer, start_ros, simulated):
    bridge, states = simulated
    start_ros("pimppi_node")
    engage(peer, states)
    assert bridge.stop(signal.SIGINT) == 0

    # Left to itself, the autopilot would fail safe to Position, and fly straight on.
    port = int(bridge.process.args[-1].rpartition(":")[2])
    link = mavutil.mavlink_connection(f"udpin:127.0.0.1:{port}")
    heartbeats = [link.recv_match(type="HEARTBEAT", blocking=True, timeout=10) for _ in range(3)]
    link.close()
    assert heartbeats[-1].custom_mode == 0x03040000
