"""Each mission is flown twice on a real autopilot: by the autopilot itself, and by pimppi."""

import itertools
import math
import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import pytest
from aircraft import Aircraft, Station, mavlink
from missions import END, NESTED, PHOTO_SPACING, VARIED, Flight, Home, Item, coverage, legs, logged_photographs, survey
from peer import Peer
from processes import Program
from real_autopilots import at_real_speed, firmware, simulated  # noqa: F401

LONGEST_FLIGHT = 600  # s
AT_HOME = 200  # m
# A westerly, across the survey's lines. PX4's simulator has wind only after 1.16.
SETTINGS = {
    "px4": {"SIH_WIND_E": 4, "TRIG_MODE": 4, "TRIG_INTERFACE": 3, "SDLOG_PROFILE": 1},
    "ardupilot": {
        **{"SIM_WIND_SPD": 6, "SIM_WIND_DIR": 270, "SIM_WIND_T": 1, "SIM_SPEEDUP": 10},
        **{"CAM1_TYPE": 1, "LOG_BITMASK": 4096, "FS_GCS_ENABL": 0, "WP_LOITER_RAD": 120, "SIM_OPOS_ALT": 584},
    },
}
# The cruising speeds are the autopilots' own, as true airspeeds.
NODE = {
    "px4": {"rate": 10, "cruise": 15, "limits.roll.max": 0.7},
    "ardupilot": {
        "rate": 10,
        "cruise": 22.7,
        "limits.roll.max": 0.7,
        "limits.airspeed.min": 16,
        "limits.airspeed.max": 28,
    },
}
# ArduPlane banks to 65 degrees within a second. Held to less, pimppi slows down to make the same corners and circles.
AGILE = {"limits.roll.max": 1.0, "limits.roll.rate.max": 0.6, "limits.roll.acceleration.max": 0.6}
Fly = Callable[..., Flight]
Start = Callable[..., Program]


class Recorder:
    """Notes the track and the current item, as the ground station hears them."""

    def __init__(self, station: Station, peer: Peer) -> None:
        self.station, self.rows = station, list[tuple[float, ...]]()
        peer.until(lambda: station.modes, "the autopilot")
        for name in "ATTITUDE", "ATTITUDE_QUATERNION", "ATTITUDE_TARGET", "LOCAL_POSITION_NED", "SERVO_OUTPUT_RAW":
            station.ask_for(name, 0.2)
        for name in "GLOBAL_POSITION_INT", "VFR_HUD", "MISSION_CURRENT", "HOME_POSITION":
            station.ask_for(name, 1 if name == "HOME_POSITION" else 10)
        peer.until(lambda: {"HOME_POSITION", "VFR_HUD", "MISSION_CURRENT"} <= station.latest.keys(), "telemetry")
        home = station.latest["HOME_POSITION"]
        self.home = Home(home.latitude / 1e7, home.longitude / 1e7, home.altitude / 1e3)

    def note(self, m: Any) -> None:
        if m.get_type() == "GLOBAL_POSITION_INT":
            latest = self.station.latest
            item = latest["MISSION_CURRENT"].seq + (self.station.firmware == "px4")
            north, east = self.home.local(m.lat / 1e7, m.lon / 1e7)[0]
            self.rows.append(
                (m.time_boot_ms / 1e3, north, east, m.relative_alt / 1e3, latest["VFR_HUD"].airspeed, item)
            )

    def ended(self, items: list[Item]) -> bool:
        if not self.rows or self.rows[-1][-1] != len(items):
            return False
        return items[-1].place is not None or math.hypot(*self.rows[-1][1:3]) < AT_HOME

    def flight(self, items: list[Item], folder: Path) -> Flight:
        """Leaves out the instants at which the current item is not one to fly to."""
        rows = np.array([row for row in self.rows if row[-1] and items[int(row[-1]) - 1].command < 100])
        np.savetxt(folder / "track.csv", rows, fmt="%.2f", delimiter=",", header="t,north,east,up,airspeed,item")
        return Flight(
            rows[:, 0], rows[:, 1:3], rows[:, 3], rows[:, 4], rows[:, 5], logged_photographs(folder, self.home)
        )


@pytest.fixture
def fly(firmware: str, peer: Peer, start_ros: Start, tmp_path: Path) -> Fly:  # noqa: F811
    def take_control(station: Station, endpoint: str, limits: dict[str, float]) -> Aircraft:
        at_real_speed(peer, station)
        options = [word for name, value in (NODE[firmware] | limits).items() for word in ("-p", f"{name}:={value}")]
        aircraft = Aircraft(peer, start_ros, station, endpoint, *options)
        if firmware == "ardupilot":
            station.set_integer("FS_GCS_ENABL", 1)
        aircraft.wait(10)  # for the turn gain, as the manual asks
        answer = peer.call("download_mission")
        assert answer.success, answer.message
        aircraft.engage()
        return aircraft

    def fly_by(items: list[Item], pilot: str, **limits: float) -> Flight:
        (tmp_path / pilot).mkdir()
        options = (f"--set={name}={value}" for name, value in SETTINGS[firmware].items())
        hurry = mock.patch.dict(os.environ, {"PX4_SIM_SPEED_FACTOR": "2"} if pilot == "autopilot" else {})
        with hurry, simulated(firmware, tmp_path / pilot, *options) as (station, endpoint):
            recorder = Recorder(station, peer)
            if firmware == "px4":  # At the start, 1.16 takes this value for the default, and then replaces it.
                station.set_integer("MIS_TKO_LAND_REQ", 0)
            # ArduPlane keeps home as item 0.
            station.upload(
                mavlink.MAV_MISSION_TYPE_MISSION, [*map(recorder.home.row, [END] * (firmware == "ardupilot") + items)]
            )
            aircraft = take_control(station, endpoint, limits) if pilot == "pimppi" else None
            if aircraft is None:
                peer.until(
                    lambda: station.in_mode("mission") or station.switch("mission") or time.sleep(0.2), "the mission"
                )
            station.listeners.append(recorder.note)

            def ended() -> bool:
                assert aircraft is None or aircraft.states[-1].engaged, aircraft.states[-1].reason
                return recorder.ended(items)

            try:
                peer.until(ended, "the end of the mission", LONGEST_FLIGHT)
                if items[-1].place:
                    peer.until_more(recorder.rows, 50)
            finally:
                station.listeners.clear()
                flight = recorder.flight(items, tmp_path / pilot)
        assert flight.height.min() > 40, "it dived"
        return flight

    return fly_by


def test_a_survey_side_by_side(firmware: str, fly: Fly) -> None:  # noqa: F811
    items, found = survey(), {}
    for pilot in "autopilot", "pimppi":
        found[pilot] = coverage(items, fly(items, pilot))
        print("FIGURES", firmware, "survey by", pilot, found[pilot])
    assert found["pimppi"].share > found["autopilot"].share
    assert found["pimppi"].on_line >= 0.9 * 4 * 400 / PHOTO_SPACING


@pytest.mark.parametrize("firmware", ["ardupilot"], indirect=True)
@pytest.mark.parametrize("name", VARIED)
def test_a_mission_is_flown_as_in_auto(name: str, fly: Fly) -> None:
    items, flown = VARIED[name], {}
    for pilot in "autopilot", "pimppi":
        flown[pilot] = legs(items, fly(items, pilot, **AGILE))
        for leg in flown[pilot]:
            print(f"FIGURES {name} by {pilot}: item {leg.item}, {leg.seconds:.0f} s, {leg.airspeed:.1f} m/s,", end=" ")
            print(f"{leg.height:.1f} m high, passed at {leg.nearest:.0f} m")
    assert [leg.item for leg in flown["pimppi"]] == [leg.item for leg in flown["autopilot"]]
    for theirs, ours in zip(flown["autopilot"], flown["pimppi"], strict=True):
        assert ours.airspeed == pytest.approx(theirs.airspeed, abs=1.5), ours
        assert ours.height == pytest.approx(theirs.height, abs=10), ours
        assert ours.nearest < theirs.nearest + 50, ours


@pytest.mark.parametrize("firmware", ["ardupilot"], indirect=True)
def test_nested_jumps_are_counted_as_in_auto(firmware: str, peer: Peer, start_ros: Start, tmp_path: Path) -> None:  # noqa: F811
    """The autopilot flies them. The node is given the same mission, and counts the places that it would fly to."""
    with simulated(firmware, tmp_path, "--set=SIM_SPEEDUP=10", "--set=FS_GCS_ENABL=0") as (station, endpoint):
        at_real_speed(peer, station)
        recorder = Recorder(station, peer)
        station.upload(mavlink.MAV_MISSION_TYPE_MISSION, [*map(recorder.home.row, [END, *NESTED])])
        aircraft = Aircraft(peer, start_ros, station, endpoint)
        answer = peer.call("download_mission")
        assert answer.success, answer.message
        peer.until(lambda: aircraft.status[-1].waypoints_left, "the node to take the mission")
        counted = aircraft.status[-1].waypoints_left
        aircraft.bridge.stop()
        aircraft.node.stop()
        station.switch("mission")
        station.listeners.append(recorder.note)
        station.set_integer("SIM_SPEEDUP", 10)
        peer.until(lambda: recorder.ended(NESTED), "the end of the mission", LONGEST_FLIGHT)
        station.listeners.clear()
    order = [int(item) for item, _ in itertools.groupby(recorder.flight(NESTED, tmp_path).item)]
    print("FIGURES", "nested jumps in AUTO:", order)
    assert counted == len(order)
