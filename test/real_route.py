"""Real ArduPlane flies an exported route alone. Only `make test-autopilots` runs this."""

import json
import math
import socket
import subprocess
import time

import pytest
import simulator
from aircraft import mavlink, mavutil
from peer import missing
from processes import Program
from pymavlink import mavwp
from real_autopilots import is_up

HOME = {"latitude": -35.363261, "longitude": 149.165230, "altitude": 584}
METRES_PER_DEGREE = 110_947, 90_881  # north and east, at HOME
FLOOR, CEILING, SPACING, EDGE = 30, 330, 25, -1000
# South, west, north and east. The wall stands out from the field's west side.
FIELD, WALL = (-600, -900, 3600, 1900), (1500, -1000, 1600, 700)
PATIENCE = 900  # s
AUTO = 10


def ground(north, east):
    """A ridge beyond the wall, and a hill before the goal. The simulator's own ground is flat, and never higher."""
    return max(190 - 0.35 * abs(north - 2200), 130 - 0.3 * math.hypot(north - 3000, east - 400), 0)


def depth(box, north, east):
    """Returns the metres inside a box, or less than 0 outside it."""
    across = max(box[0] - north, north - box[2]), max(box[1] - east, east - box[3])
    return -max(across) if max(across) < 0 else -math.hypot(*(max(metres, 0) for metres in across))


def export(folder, wind, goal):
    posts = [EDGE + SPACING * i for i in range(201)]
    rows = (" ".join(f"{ground(north, east):.2f}" for east in posts) for north in reversed(posts))
    header = f"ncols {len(posts)}\nnrows {len(posts)}\nxllcenter {EDGE}\nyllcenter {EDGE}\ncellsize {SPACING}\n"
    (folder / "ground.asc").write_text(header + "\n".join(rows))
    inside, outside = ([[s, w], [n, w], [n, e], [s, e]] for s, w, n, e in (FIELD, WALL))
    scenario = {
        "origin": HOME,
        "terrain": {"file": "ground.asc", "floor": FLOOR},
        "fence": {"inside": inside, "outside": outside, "ceiling": CEILING},
        "wind": {"east": wind},
        "start": {"north": 800, "down": -80},
        "goal": goal,
    }
    (folder / "ridge.yaml").write_text(json.dumps(scenario))
    subprocess.run(["pimppi", "route", "ridge.yaml", "--out", "ridge.waypoints"], cwd=folder, check=True)
    mission = mavwp.MAVWPLoader()
    mission.load(str(folder / "ridge.waypoints"))
    return list(mission.wpoints)


def messages(link):
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline:
        if message := link.recv_match(blocking=True, timeout=1):
            yield message.get_type(), message
    raise AssertionError("the flight did not end")


def upload(link, items):
    for kind, message in messages(link):
        if kind == "HEARTBEAT" and message.system_status == mavlink.MAV_STATE_STANDBY:
            link.mav.mission_count_send(1, 1, len(items))
            break
    for kind, message in messages(link):
        if kind == "MISSION_REQUEST":
            i = items[message.seq]
            numbers = i.param1, i.param2, i.param3, i.param4, round(i.x * 1e7), round(i.y * 1e7), i.z
            link.mav.mission_item_int_send(1, 1, message.seq, i.frame, i.command, 0, 1, *numbers)
        elif kind == "MISSION_ACK":
            assert message.type == mavlink.MAV_MISSION_ACCEPTED
            return


def take_off(link):
    link.mav.request_data_stream_send(1, 1, mavlink.MAV_DATA_STREAM_ALL, 4, 1)
    for kind, message in messages(link):
        if kind == "HEARTBEAT":
            if message.base_mode & mavlink.MAV_MODE_FLAG_SAFETY_ARMED:
                return
            link.mav.command_long_send(1, 1, mavlink.MAV_CMD_DO_SET_MODE, 0, 1, AUTO, 0, 0, 0, 0, 0)
            if message.custom_mode == AUTO:
                link.mav.command_long_send(1, 1, mavlink.MAV_CMD_COMPONENT_ARM_DISARM, 0, 1, 0, 0, 0, 0, 0, 0)


def watch(link, first, last):
    """Returns north, east, height and airspeed, from when one item is passed until two minutes into the last."""
    track, item, airspeed, end = [], 0, 0, math.inf
    for kind, message in messages(link):
        if kind == "HEARTBEAT":
            assert message.custom_mode == AUTO
        elif kind == "MISSION_CURRENT":
            item = message.seq
        elif kind == "VFR_HUD":
            airspeed = message.airspeed
        elif kind == "GLOBAL_POSITION_INT" and item > first:
            north = (message.lat / 1e7 - HOME["latitude"]) * METRES_PER_DEGREE[0]
            east = (message.lon / 1e7 - HOME["longitude"]) * METRES_PER_DEGREE[1]
            track.append((north, east, message.alt / 1e3 - HOME["altitude"], airspeed))
            if item == last:
                end = min(end, message.time_boot_ms + 120_000)
            if message.time_boot_ms > end:
                break
    return track


@pytest.mark.parametrize(("wind", "goal"), [(0, (3200, -400, 60)), (4, (3200, 1300, 60))], ids=["calm", "wind"])
def test_an_exported_route_is_flown_alone(wind, goal, tmp_path, monkeypatch):
    assert [name for _, name in socket.if_nameindex() if is_up(name)] == ["lo"], "run this through scripts/isolated.sh"
    try:
        program = simulator.find("ardupilot")
    except FileNotFoundError as error:
        missing(str(error))
    items = export(tmp_path, wind, {"north": goal[0], "east": goal[1], "down": -goal[2]})
    above_home, climb = mavlink.MAV_FRAME_GLOBAL_RELATIVE_ALT, mavlink.MAV_CMD_NAV_TAKEOFF
    items.insert(1, mavlink.MAVLink_mission_item_message(1, 1, 1, above_home, climb, 0, 1, 15, 0, 0, 0, 0, 0, 50))
    first = next(i for i, item in enumerate(items) if i > 0 and item.command == mavlink.MAV_CMD_NAV_WAYPOINT)
    settings = {"SIM_WIND_SPD": str(wind), "SIM_WIND_DIR": "270", "SIM_WIND_T": "1", "FS_GCS_ENABL": "0"}
    settings["SIM_OPOS_ALT"] = str(HOME["altitude"])
    monkeypatch.chdir(tmp_path)
    link = mavutil.mavlink_connection(f"udpin:{simulator.GROUND_STATION}", dialect="ardupilotmega")
    try:
        with Program(
            [*simulator.arduplane_command(program, tmp_path, 0, settings, vtol=False), "--speedup", "20"],
            tmp_path / "log",
        ):
            upload(link, items)
            take_off(link)
            track = watch(link, first, len(items) - 1)
    finally:
        link.close()
    (tmp_path / "track.json").write_text(json.dumps(track))
    least = {
        "over the floor": min(height - ground(north, east) - FLOOR for north, east, height, _ in track),
        "under the ceiling": min(CEILING - point[2] for point in track),
        "inside the fence": min(min(depth(FIELD, *point[:2]), -depth(WALL, *point[:2])) for point in track),
    }
    miss = min(math.dist(point[:3], goal) for point in track)
    airspeed = sorted(point[3] for point in track)[len(track) // 2]
    print("FIGURES", f"wind {wind}:", *(f"{metres:.1f} m {where}," for where, metres in least.items()), end=" ")
    print(f"{miss:.0f} m from the goal, at {airspeed:.1f} m/s, {len(track)} points")
    assert min(least.values()) > 0
    assert miss < 30
    assert abs(airspeed - 16) < 1
