"""Faults, as real processes meet them. The same checks run on the simulated autopilots and on the real ones."""

import math
import signal
import time

from aircraft import MODES
from batches import record
from peer import seconds
from pimppi_msgs.msg import WayOut
from scenes import LEAST_CLEARANCE, Scene

STOCK = {"px4": ("COM_OBL_RC_ACT", 0, 5), "ardupilot": ("FS_LONG_ACTN", 0, 1)}


def kill_node(aircraft, patience=90):
    """Returns the states from the kill to the hand-back, and how long that took."""
    since, killed = len(aircraft.states), time.time()
    aircraft.node.process.send_signal(signal.SIGKILL)
    aircraft.peer.until(aircraft.holding, "the hand-back", patience)
    took = seconds(aircraft.states[-1]) - killed
    assert "setpoint" in aircraft.states[-1].reason, aircraft.states[-1].reason
    aircraft.peer.until(lambda: aircraft.station.in_mode("hold"), "the ground station to see it")
    return aircraft.states[since:], took


def stays_in(aircraft, mode, since, setpoints):
    """Holds every heartbeat since an index against a mode, until that many new setpoints have come."""
    station = aircraft.station
    aircraft.peer.catch_up(aircraft.setpoints)
    aircraft.peer.until_more(aircraft.setpoints, setpoints)
    aircraft.peer.until_more(station.modes, 1)
    assert set(station.modes[since:]) == {MODES[station.firmware][mode]}


def node_killed_in_the_clear(aircraft):
    aircraft.engage()
    states, took = kill_node(aircraft)
    assert not any(state.escaping for state in states)

    since = len(aircraft.station.modes)
    aircraft.start_node()
    stays_in(aircraft, "hold", since, setpoints=60)
    return took


def node_killed_beside_an_obstacle(aircraft):
    aircraft.engage()
    scene = Scene(aircraft)
    scene.spheres((170, 0, -10, 30))
    scene.goal(600, 0, 0)
    aircraft.peer.until(lambda: aircraft.status[-1].state == "flying", "the goal to be taken")
    aircraft.wait(4)
    assert not aircraft.setpoints[-1].hold_clear
    assert aircraft.setpoints[-1].escape
    (ways_out,), track = record(aircraft.peer, (WayOut, "way_out")), aircraft.odometry
    aircraft.peer.until(lambda: ways_out, "a way out")
    states, took = kill_node(aircraft)
    last, way_out = aircraft.setpoints[-1], ways_out[-1]
    length = (len(last.escape) - 1) * last.escape_step
    assert any(state.escaping for state in states)
    ended = seconds(next(state for state in reversed(states) if state.escaping))
    aircraft.peer.catch_up(track)
    flown = next(point.pose.pose.position for point in track if seconds(point) >= ended)
    place = way_out.hand_back
    assert math.dist((flown.x, flown.y, flown.z), (place.x, place.y, place.z)) < way_out.hand_back_radius + 10
    return scene, length, took


def circles_clear(aircraft, scene, duration):
    aircraft.wait(duration)
    assert scene.clearance() >= LEAST_CLEARANCE, f"{scene.clearance():.1f} m"
    return scene.clearance()


def bridge_killed_and_restarted(aircraft, fly=0):
    """The new bridge comes at once, so that it could undo the failsafe, or keep it from acting."""
    station = aircraft.station
    aircraft.engage()
    aircraft.peer.until(lambda: station.in_mode("control"), "the ground station to see it")
    aircraft.wait(fly)
    assert aircraft.states[-1].engaged, aircraft.states[-1].reason
    killed = time.time()
    aircraft.bridge.stop(signal.SIGKILL)
    aircraft.start_bridge()
    aircraft.peer.until(lambda: station.in_mode("failsafe"), "the autopilot's failsafe")
    took, since = time.time() - killed, len(station.modes)
    aircraft.peer.until(lambda: "not asked" in aircraft.states[-1].reason, "the new bridge")
    stays_in(aircraft, "failsafe", since, setpoints=80)
    return took


def stock_settings(aircraft):
    name, stock, recommended = STOCK[aircraft.station.firmware]
    since = len(aircraft.station.modes)
    aircraft.peer.until(lambda: aircraft.states[-1].hold_radius, "the parameters")
    aircraft.station.set_integer(name, stock)
    try:
        refusal = aircraft.refusal(f"{name} is {stock}; set it to {recommended}")
        assert MODES[aircraft.station.firmware]["control"] not in aircraft.station.modes[since:]
    finally:
        aircraft.station.set_integer(name, recommended)
    aircraft.engage()
    return refusal


def takeover(aircraft):
    """The bridge can ask for only two modes, so any command of its own would show as a change of mode."""
    station = aircraft.station
    aircraft.engage()
    aircraft.switch("pilot")
    since = len(station.modes)
    aircraft.peer.until(lambda: "changed the mode" in aircraft.states[-1].reason, "the bridge to let go")
    assert not aircraft.peer.call("release").success
    aircraft.node.stop(signal.SIGKILL)
    aircraft.wait(2)
    aircraft.start_node()
    stays_in(aircraft, "pilot", since, setpoints=60)
    aircraft.engage()
    assert aircraft.peer.call("release").success
    aircraft.peer.until(lambda: station.in_mode("hold"), "the hand-back")
