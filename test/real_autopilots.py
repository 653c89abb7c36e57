"""Flights on real PX4 and real ArduPlane. They are slow, so only `make test-autopilots` runs them."""

import contextlib
import fcntl
import os
import signal
import socket
import sys
import time
from pathlib import Path

import faults
import operating
import pytest
import simulator
from aircraft import Aircraft, Station, Watched, mavlink
from peer import LATCHED, missing, need_tool
from pimppi_msgs.msg import AutopilotState, Fence
from processes import Program, free_udp_port
from scenes import SCENES, Scene, slalom
from vtol import Vtol

TAKEOFF_TIME = 200  # s
# A westerly of 4 m/s at every height. PX4's simulator has no wind.
WIND = {"px4": (0, 0, 0), "ardupilot": (4, 0, 0)}
SETTINGS = {
    "px4": ["TRIG_MODE=4", "TRIG_INTERFACE=3"],
    "ardupilot": ["SIM_WIND_SPD=4", "SIM_WIND_DIR=270", "SIM_WIND_T=1", "ADSB_TYPE=1", "CAM1_TYPE=1"],
}


def free_instance():
    """PX4 locks a file for each instance, across network namespaces."""
    for instance in range(9, 0, -1):
        with contextlib.suppress(OSError), open(f"/tmp/px4_lock-{instance}", "a") as lock:
            fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return instance
    raise AssertionError("every PX4 instance is in use")


@pytest.fixture(scope="module", params=list(simulator.VARIABLES))
def firmware(request):
    assert [name for _, name in socket.if_nameindex() if is_up(name)] == ["lo"], "run this through scripts/isolated.sh"
    try:
        simulator.find(request.param)
    except FileNotFoundError as error:
        missing(str(error))
    return request.param


def is_up(interface):
    get_flags, up = 0x8913, 1
    with socket.socket() as probe:
        return fcntl.ioctl(probe, get_flags, interface.encode().ljust(40, b"\0"))[16] & up


class TestInFlight:
    """One take-off serves them all. Each has a new bridge and a new node."""

    @pytest.fixture(scope="class")
    @classmethod
    def airborne(cls, firmware, tmp_path_factory):
        options = (f"--set={setting}" for setting in SETTINGS[firmware])
        with simulated(firmware, tmp_path_factory.mktemp(firmware), *options) as links:
            yield links

    @pytest.fixture
    def aircraft(self, airborne, peer, start_ros):
        aircraft = Aircraft(peer, start_ros, *airborne)
        yield aircraft
        aircraft.station.upload(mavlink.MAV_MISSION_TYPE_FENCE, [])
        aircraft.switch("hold")

    @pytest.mark.parametrize("lay_out", SCENES, ids=lambda scene: scene.__name__)
    def test_scene(self, firmware, aircraft, lay_out):
        aircraft.engage()
        scene = Scene(aircraft)
        lay_out(scene)
        print("FIGURES", firmware, lay_out.__name__, scene.fly(WIND[firmware]))

    @pytest.mark.parametrize("firmware", ["ardupilot"], indirect=True)
    def test_the_fence_as_arduplane_reads_it(self, firmware, aircraft):
        """The goal is in a second zone, which is united with the first. From 4.7 the ceiling is above the sea."""
        station, peer = aircraft.station, aircraft.peer
        fences, origin = [], aircraft.origins[-1]
        peer.node.create_subscription(Fence, "fence", fences.append, LATCHED)
        settings = {"FENCE_OPTIONS": 2, "FENCE_TYPE": 5, "FENCE_ALT_MAX": 950}
        above_sea = station.has("FENCE_ALT_MAX_TP")
        for name, value in (settings | {"FENCE_ALT_MAX_TP": 0} if above_sea else settings).items():
            station.set_integer(name, value)
        aircraft.engage()
        scene = Scene(aircraft)
        scene.united_circles(450, (0, 0), (700, 0))
        try:
            station.set_integer("FENCE_ENABLE", 1)
            peer.until(lambda: fences and fences[-1].zones, "the fence")
            ceiling = 950 - origin.altitude if above_sea else 950 + origin.home.z
            assert fences[-1].ceiling == pytest.approx(ceiling, abs=0.1)
            scene.goal(750, 0, 0)
            print("FIGURES", firmware, "united zones", scene.fly(WIND[firmware]))
        finally:
            for name, value in {"FENCE_ENABLE": 0, "FENCE_OPTIONS": 0, "FENCE_TYPE": 4}.items():
                station.set_integer(name, value)

    def test_node_killed_in_the_clear(self, firmware, aircraft):
        took = faults.node_killed_in_the_clear(aircraft)
        print("FIGURES", firmware, f"hand-back {took:.2f} s after the node was killed")
        assert took < 1

    def test_node_killed_beside_an_obstacle(self, firmware, aircraft):
        scene, length, took = faults.node_killed_beside_an_obstacle(aircraft)
        clearance = faults.circles_clear(aircraft, scene, 35)
        print("FIGURES", firmware, f"escape of {length} s, hand-back after {took:.1f} s, clearance {clearance:.1f} m")
        assert took < length + 5  # It flies by feedback, so it keeps its place better than its time.

    def test_node_killed_in_a_gorge(self, firmware, aircraft, tmp_path):
        scene, peer = Scene(aircraft), aircraft.peer
        scene.gorge(tmp_path / "gorge.asc", floor=30)
        aircraft.node.stop()
        aircraft.start_node("-p", f"terrain.file:={tmp_path / 'gorge.asc'}")
        scene.goal(1100, 0, 0)
        aircraft.engage()
        peer.until(lambda: "flying the way out" in aircraft.status[-1].reason, "the gorge to close", 180)
        aircraft.wait(10)
        assert not aircraft.setpoints[-1].hold_clear
        states, took = faults.kill_node(aircraft, patience=300)
        assert any(state.escaping for state in states)
        aircraft.wait(35)
        print("FIGURES", firmware, f"hand-back after {took:.1f} s, at least {scene.clearance():.1f} m above the floor")
        assert scene.clearance() > 0

    def test_bridge_killed_and_restarted(self, firmware, aircraft):
        print("FIGURES", firmware, f"failsafe seen after {faults.bridge_killed_and_restarted(aircraft):.1f} s")

    def test_stock_settings(self, firmware, aircraft):
        print("FIGURES", firmware, faults.stock_settings(aircraft))

    def test_doctor(self, airborne, start):
        doctor = start("pimppi", "doctor", f"--endpoint={airborne[1]}")
        assert doctor.process.wait(30) == 0

    def test_a_whole_job_from_the_ground_station(self, firmware, aircraft):
        print("FIGURES", firmware, operating.whole_job(aircraft))

    def test_takeover(self, aircraft):
        faults.takeover(aircraft)


@contextlib.contextmanager
def simulated(firmware, folder, *options, take_off=True):
    """Gives the ground station, and the bridge's endpoint."""
    instance = free_instance()
    command = [sys.executable, simulator.__file__, firmware, str(folder), f"--instance={instance}", *options]
    with Program(command, folder / "console.log"):
        if take_off:
            with Program(["pimppi", "sitl-takeoff", f"udpin://{simulator.GROUND_STATION}"], folder / "up.log") as up:
                assert up.process.wait(TAKEOFF_TIME) == 0, up.output()
        with contextlib.closing(Station(simulator.GROUND_STATION, firmware)) as station:
            yield station, simulator.bridge_endpoint(firmware, instance)


def at_real_speed(peer, station):
    """ArduPlane's simulator can hurry through the take-off, and slow down afterwards."""
    peer.until(lambda: station.modes, "the autopilot", 60)
    if station.firmware == "ardupilot":
        station.set_integer("SIM_SPEEDUP", 1)


@pytest.mark.parametrize("firmware", ["ardupilot"], indirect=True)
@pytest.mark.parametrize("watchdog", ["failsafe", "script"])
def test_a_dead_bridge_is_caught_with_a_gimbal_aboard(firmware, watchdog, peer, start_ros, tmp_path):
    options = "--set=SIM_SPEEDUP=10", f"--set=SCR_ENABLE={int(watchdog == 'script')}"
    with simulated(firmware, tmp_path, *options) as (station, endpoint):
        at_real_speed(peer, station)
        gimbal = mavlink.MAVLink(station.link, 1, mavlink.MAV_COMP_ID_GIMBAL)
        peer.node.create_timer(0.5, lambda: gimbal.heartbeat_send(mavlink.MAV_TYPE_GIMBAL, 8, 0, 0, 0))
        aircraft = Aircraft(peer, start_ros, station, endpoint)
        print("FIGURES", watchdog, f"RTL after {faults.bridge_killed_and_restarted(aircraft, fly=5):.1f} s")
        if watchdog == "failsafe":
            station.set_integer("SYSID_MYGCS" if station.has("SYSID_MYGCS") else "MAV_GCS_SYSID", 1)
            aircraft.refusal("component 154, feeds it too")
            return
        aircraft.bridge.stop()
        aircraft.start_bridge("-p", "switch.channel:=7")
        aircraft.switch("hold")
        # The ground station is watched again, so it may stand in for the transmitter.
        pulse = [1000]
        peer.node.create_timer(0.2, lambda: station.link.mav.rc_channels_override_send(1, 1, *[0] * 6, pulse[0], 0))
        aircraft.wait(8)
        for pulse[0], mode in (2000, "control"), (1000, "hold"):
            peer.until(lambda mode=mode: station.in_mode(mode), f"the switch to bring {mode}", 90)
        aircraft.bridge.stop(signal.SIGKILL)
        aircraft.wait(6)
        assert station.in_mode("hold")


def test_a_vtol_is_flown_only_on_its_wings(firmware, peer, start_ros, tmp_path):
    settings = {"px4": [], "ardupilot": ["--set=SIM_SPEEDUP=5", "--set=FS_GCS_ENABL=0"]}[firmware]
    with simulated(firmware, tmp_path, "--vtol", *settings, take_off=False) as (station, endpoint):
        vtol = Vtol(peer, station)
        vtol.take_off()
        at_real_speed(peer, station)
        slowest, fastest = {"px4": (9, 11.8), "ardupilot": (20, 26)}[firmware]
        limits = "-p", f"limits.airspeed.min:={slowest}", "-p", f"limits.airspeed.max:={fastest}"
        aircraft = Aircraft(peer, start_ros, station, endpoint, *limits, hold=False)
        if firmware == "ardupilot":
            station.set_integer("FS_GCS_ENABL", 1)
        aircraft.refusal("flies on its wings")
        vtol.transition(mavlink.MAV_VTOL_STATE_FW)
        aircraft.wait(15)
        aircraft.engage()
        scene = Scene(aircraft)
        scene.spheres((12 * fastest, 0, 0, 25))
        scene.goal(24 * fastest, 0, 0)
        print("FIGURES", firmware, "VTOL", scene.fly())
        vtol.transition(mavlink.MAV_VTOL_STATE_MC)
        peer.catch_up(aircraft.states, delay=0.5)
        assert not aircraft.states[-1].engaged
        peer.until(lambda: not station.in_mode("control"), "the ground station to see it")
        print("FIGURES", firmware, "VTOL", aircraft.states[-1].reason)


def test_signing(firmware, peer, start, start_ros, tmp_path):
    """The hold radius shows that the autopilot has answered the bridge. PX4's signatures begin a day behind."""
    key = bytes(range(1, 33))
    (tmp_path / "key").write_text(key.hex())
    states = peer.listen(AutopilotState, "autopilot_state")
    instance = free_instance()
    start(sys.executable, simulator.__file__, firmware, tmp_path, f"--instance={instance}")
    with contextlib.closing(Station(simulator.GROUND_STATION, firmware)) as station:
        peer.until(lambda: len(station.modes) > 3, "the autopilot", 60)
        behind = 86400 if firmware == "px4" else 0
        station.link.mav.setup_signing_send(station.system, 1, key, int((time.time() - behind - 1420070400) * 1e5))
        peer.until_more(station.modes, 2)
        if firmware == "px4" and not station.latest["HEARTBEAT"].get_header().incompat_flags:
            pytest.skip("this PX4 cannot sign")
    endpoint = "-p", f"endpoint:={simulator.bridge_endpoint(firmware, instance)}"
    unsigned = start_ros("pimppi_bridge", *endpoint)
    peer.until(lambda: sum(state.connected for state in states) > 50, "5 s of telemetry")
    assert not states[-1].hold_radius
    unsigned.stop()
    start_ros("pimppi_bridge", *endpoint, "-p", f"signing_key_file:={tmp_path / 'key'}")
    peer.until(lambda: states[-1].hold_radius, "the parameters")


def test_ros2_launch_starts_a_flight(firmware, peer, start):
    """With the default parameters, as a newcomer would."""
    need_tool("ros2")
    arguments = f"autopilot:={firmware}", f"instance:={free_instance()}", f"namespace:={peer.namespace}"
    launch = start("ros2", "launch", "pimppi", "sitl.launch.py", *arguments)
    peer.until(lambda: "Circling" in launch.output() or launch.process.poll(), "the take-off", TAKEOFF_TIME)
    aircraft = Watched(peer)
    aircraft.engage()
    scene = Scene(aircraft)
    slalom(scene)
    print("FIGURES", firmware, "ros2 launch", scene.fly())
    assert peer.call("release").success
    peer.call("release")
    assert launch.stop(signal.SIGINT) == 0
    await_end(peer, launch)


@pytest.mark.parametrize("send", [os.kill, os.killpg], ids=["to_the_launch", "from_a_terminal"])
def test_ctrl_c_on_the_sitl_launch_while_engaged_ends_cleanly(peer, start, send):
    need_tool("ros2")
    launch = start("ros2", "launch", "pimppi", "sitl.launch.py", f"namespace:={peer.namespace}")
    Watched(peer).engage()
    send(launch.process.pid, signal.SIGINT)
    assert launch.process.wait(30) == 0
    assert "HOLD, not engaged: released" in launch.output()
    assert launch.output().count("finished cleanly") == 3
    await_end(peer, launch)


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL], ids=lambda how: how.name)
def test_the_end_of_ros2_launch_hands_back_and_leaves_no_program(peer, start, how):
    need_tool("ros2")
    address, ground = f"127.0.0.1:{free_udp_port()}", f"127.0.0.1:{free_udp_port()}"
    start("pimppi", "sitl", f"--endpoint=udpout://{address}", f"--ground-station=udpout://{ground}")
    arguments = f"endpoint:=udpin://{address}", f"namespace:={peer.namespace[1:]}"
    launch = start("ros2", "launch", "pimppi", "pimppi.launch.py", *arguments)
    with contextlib.closing(Station(ground, "px4")) as station:
        # The failsafe would lead to Hold too, so let it lead elsewhere.
        peer.until(lambda: station.modes, "the autopilot")
        station.set_integer("COM_OBL_RC_ACT", 3)
        Watched(peer).engage()
        peer.until(lambda: station.in_mode("control"), "the ground station to see it")
        launch.stop(how)
        peer.until(lambda: station.in_mode("hold"), "the hand-back")
    await_end(peer, launch)


def await_end(peer, launch):
    def anything_left():
        for stat in Path("/proc").glob("[0-9]*/stat"):
            with contextlib.suppress(OSError):
                state, _, group, *_ = stat.read_text().rpartition(")")[2].split()
                if int(group) == launch.process.pid and state != "Z":
                    return True
        return False

    peer.until(lambda: not anything_left(), "the launched programs to end")
