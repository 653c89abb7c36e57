"""pimppi_bridge against a recording of real PX4, and with the node against the simulated autopilot."""

import bisect
import contextlib
import itertools
import math
import os
import signal
import socket
import time

import faults
import numpy as np
import pytest
from aircraft import Aircraft, Station, Watched
from nav_msgs.msg import Odometry, Path
from parameters import Client
from peer import ROOT, data_file
from pimppi_msgs.msg import AirData, AutopilotState, Fence, ObstacleArray, Setpoint, WayOut
from processes import Program, free_udp_port
from pymavlink import mavutil
from pymavlink.dialects.v20 import common as mavlink
from scenes import Scene

PLAYBACK_SPEED = 8
LONGEST_BURST = 0.01  # s
# These ask for telemetry, and change nothing about the flight.
HARMLESS_COMMANDS = {mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, mavlink.MAV_CMD_REQUEST_MESSAGE}
HARMLESS_MESSAGES = {
    "HEARTBEAT",
    "TIMESYNC",
    "PARAM_REQUEST_READ",
    "COMMAND_LONG",
    "MISSION_REQUEST_LIST",
    "MISSION_ACK",
    "STATUSTEXT",
}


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
        # After a stall, a burst to catch up would overflow the bridge's socket.
        began += max(0.0, time.monotonic() - due - LONGEST_BURST)
        peer.executor.spin_once(timeout_sec=0)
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
    peer.until(lambda: any(state.connected for state in states), "the bridge to hear the autopilot")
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


@pytest.fixture(params=["px4", "ardupilot"])
def aircraft(request, peer, start, start_ros):
    """On the simulated autopilot."""
    address, ground = f"127.0.0.1:{free_udp_port()}", f"127.0.0.1:{free_udp_port()}"
    links = f"--endpoint=udpout://{address}", f"--ground-station=udpout://{ground}"
    start("pimppi", "sitl", f"--firmware={request.param}", *links)
    with contextlib.closing(Station(ground, request.param)) as station:
        yield Aircraft(peer, start_ros, station, f"udpin://{address}")


def test_faults_of_processes_and_people(aircraft):
    faults.stock_settings(aircraft)
    faults.takeover(aircraft)
    faults.node_killed_in_the_clear(aircraft)
    faults.bridge_killed_and_restarted(aircraft)


@pytest.mark.parametrize("aircraft", ["px4"], indirect=True)
def test_a_killed_nodes_escape_is_flown_until_the_pilot_takes_over(peer, aircraft):
    aircraft.engage()
    Scene(aircraft).spheres((170, 0, -10, 30))
    peer.until(lambda: aircraft.setpoints[-1].escape, "an escape")
    aircraft.node.stop(signal.SIGKILL)
    peer.until(lambda: aircraft.states[-1].escaping, "the bridge to fly it")
    assert (aircraft.states[-1].mode, aircraft.states[-1].engaged) == ("OFFBOARD", False)
    aircraft.switch("pilot")
    peer.until(lambda: "changed the mode" in aircraft.states[-1].reason, "the bridge to let go")
    assert not aircraft.states[-1].escaping


@pytest.mark.parametrize("aircraft", ["px4"], indirect=True)
def test_engage_says_when_there_is_no_way_out(peer, aircraft):
    ways_out, answers = peer.listen(WayOut, "way_out"), []
    Scene(aircraft).spheres((0, 0, 0, 900))
    peer.until(lambda: ways_out and ways_out[-1].lack, "the node to see that it is inside")
    peer.until(lambda: answers.append(peer.call("engage")) or answers[-1].success or aircraft.wait(0.5), "to engage")
    assert answers[-1].message == "engaged, but with no way out: an obstacle is too near"
    peer.until(lambda: "making for the nearest safe place" in aircraft.status[-1].reason, "the node to say so")
    assert aircraft.status[-1].unsafe


@pytest.mark.parametrize("aircraft", ["ardupilot"], indirect=True)
def test_the_autopilots_world_reaches_the_topics(peer, aircraft):
    paths, fences = peer.listen(Path, "path"), peer.listen(Fence, "fence")
    traffic = peer.listen(ObstacleArray, "obstacles")
    assert "no waypoint" in peer.call("download_mission").message
    scene = Scene(aircraft)
    scene.mission((300, 0, 0), (300, 300, 20))
    scene.fence((400, 500, -50, 50), reach=2000)
    scene.transponder((900, 0, 50), (0, 0, 50), speed=30, radius=40)
    peer.until(lambda: paths and fences, "the path and the fence")
    peer.until(lambda: traffic and traffic[-1].obstacles, "the traffic")
    for pose, stop in zip(paths[0].poses, scene.stops, strict=True):
        assert xyz(pose.pose.position) == pytest.approx(stop, abs=0.2)
    box, circle = fences[0].zones
    assert (box.exclude, len(box.polygon), circle.exclude, circle.radius) == (True, 4, False, 2000)
    (other,) = traffic[-1].obstacles
    assert (traffic[-1].source, other.id, other.radius) == ("adsb", "ABCDEF", 40)
    assert xyz(other.velocity) == pytest.approx(np.subtract(scene.place(0, 0), scene.place(30, 0)), abs=0.1)
    peer.catch_up(aircraft.states)
    assert aircraft.states[-1].hold_radius == pytest.approx(127, abs=1)
    aircraft.engage()
    peer.until(lambda: aircraft.status[-1].state == "flying", "the node to follow the path")


@pytest.mark.parametrize("aircraft", ["px4"], indirect=True)
def test_bad_setpoints_and_a_second_node_never_engage(peer, aircraft):
    second = aircraft.start_ros("pimppi_node", "-r", "__node:=second", "-p", "rate:=10")
    peer.until(lambda: aircraft.states[-1].dropped_setpoints >= 10, "the bridge to drop setpoints")
    aircraft.refusal("two nodes")
    second.stop()
    aircraft.node.stop()

    publisher, bad = peer.publisher(Setpoint, "setpoint"), level_flight(peer)
    bad.roll = math.nan
    peer.node.create_timer(0.02, lambda: publisher.publish(peer.stamped(bad)))
    aircraft.refusal("NaN")
    peer.catch_up(aircraft.states)
    assert not any(state.engaged for state in aircraft.states)


@pytest.mark.parametrize("aircraft", ["px4"], indirect=True)
def test_no_change_in_flight_ends_the_engagement(peer, aircraft):
    client = Client(peer)
    aircraft.engage()
    since = len(aircraft.states)
    assert "setpoint_timeout" in client.set_atomically({"rate": 1}).reason
    # Which of these are refused depends on the machine.
    for changes in {"samples": 8192}, {"samples": 65536}, {"samples": 256, "steps": 400}, {"knot_spacing": 0.2}:
        result = client.set_atomically(changes)
        assert result.successful or "a tick would take" in result.reason
        peer.catch_up(aircraft.setpoints, aircraft.states, delay=1)
    assert [state.reason for state in aircraft.states[since:] if not state.engaged] == []


@pytest.mark.parametrize("aircraft", ["ardupilot"], indirect=True)
def test_stopping_the_bridge_hands_back(peer, aircraft):
    aircraft.engage()
    peer.until(lambda: aircraft.station.in_mode("control"), "the ground station to see it")
    assert aircraft.bridge.stop(signal.SIGINT) == 0
    peer.until(lambda: aircraft.station.in_mode("failsafe"), "the failsafe, which watches the bridge in every mode")
    assert [mode for mode, _ in itertools.groupby(aircraft.station.modes)][-3:] == [15, 12, 11]  # GUIDED, LOITER, RTL


def test_a_log_that_nobody_reads_stops_no_flying(peer, start, tmp_path):
    address, full = f"127.0.0.1:{free_udp_port()}", tmp_path / "paused-terminal"
    start("pimppi", "sitl", f"--endpoint=udpout://{address}")
    os.mkfifo(full)
    with contextlib.ExitStack() as stack:
        pipe = os.open(full, os.O_RDWR | os.O_NONBLOCK)
        stack.callback(os.close, pipe)
        with contextlib.suppress(BlockingIOError):
            while os.write(pipe, bytes(4096)):
                pass
        for name, *options in ["pimppi_node"], ["pimppi_bridge", "-p", f"endpoint:=udpin://{address}"]:
            program = Program([name, "--ros-args", "-r", f"__ns:={peer.namespace}", *options], full)
            stack.callback(program.stop, signal.SIGKILL)
        Watched(peer).engage()
        assert peer.call("release").success


def test_signing_against_pymavlink(peer, start_ros, tmp_path):
    key, port = bytes(range(1, 33)), free_udp_port()
    (tmp_path / "key").write_text(key.hex())
    states = peer.listen(AutopilotState, "autopilot_state")
    options = f"endpoint:=udpin://127.0.0.1:{port}", f"signing_key_file:={tmp_path / 'key'}"
    bridge = start_ros("pimppi_bridge", "-p", options[0], "-p", options[1])
    peer.until(lambda: states, "the bridge")

    def signer(secret):
        mav = mavlink.MAVLink(None, 1, 1)
        mav.signing.secret_key, mav.signing.sign_outgoing = secret, secret is not None
        mav.signing.timestamp = int((time.time() - 1420070400) * 1e5)
        return mav

    def heartbeat(mav, mode):
        return mav.heartbeat_encode(mavlink.MAV_TYPE_FIXED_WING, mavlink.MAV_AUTOPILOT_ARDUPILOTMEGA, 0, mode, 4).pack(
            mav
        )

    autopilot = signer(key)
    recorded = heartbeat(autopilot, 11)
    with socket.socket(type=socket.SOCK_DGRAM) as link, socket.socket(type=socket.SOCK_DGRAM) as other:
        link.settimeout(30)
        for frame in recorded, heartbeat(autopilot, 12):
            link.sendto(frame, ("127.0.0.1", port))
        for frame in recorded, heartbeat(signer(None), 0), heartbeat(signer(bytes(32 * [7])), 0):
            other.sendto(frame, ("127.0.0.1", port))
        peer.until(lambda: states[-1].dropped_telemetry == 3, "the three to be refused")
        assert states[-1].mode == "LOITER"
        assert autopilot.parse_buffer(link.recv(4096))[0].get_signed()  # It raises on a wrong signature.
        with pytest.raises(BlockingIOError):
            other.recv(4096, socket.MSG_DONTWAIT)
    assert key.hex() not in bridge.output()


@pytest.mark.parametrize(("options", "status"), [([], 0), (["--stock"], 1)])
def test_doctor_checks_a_link(start, options, status):
    address = f"127.0.0.1:{free_udp_port()}"
    start("pimppi", "sitl", f"--endpoint=udpout://{address}", *options)
    doctor = start("pimppi", "doctor", f"--endpoint=udpin://{address}", "--params", ROOT / "config" / "pimppi.yaml")
    assert doctor.process.wait(30) == status
    assert ("COM_OBL_RC_ACT is 0" in doctor.output()) == bool(status)
