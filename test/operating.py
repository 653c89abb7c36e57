"""An operator's whole job, from a ground station alone, on the simulated autopilots and on the real ones."""

import json
import math
from typing import Any

from aircraft import Aircraft, mavlink
from peer import ROOT
from pimppi_msgs.msg import Fence

BRIDGE = mavlink.MAV_COMP_ID_ONBOARD_COMPUTER
BUTTONS = json.loads((ROOT / "config" / "autopilots" / "qgroundcontrol-actions.json").read_text())["actions"]
METRES_PER_DEGREE = 111_200


class Operator:
    """It knows only what comes over the ground station's link."""

    def __init__(self, aircraft: Aircraft) -> None:
        self.station, self.until, self.wait = aircraft.station, aircraft.peer.until, aircraft.wait
        self.mav = self.station.link.mav
        self.heard: list[Any] = []
        self.station.listeners.append(lambda m: m.get_srcComponent() == BRIDGE and self.heard.append(m))
        aircraft.peer.node.create_timer(1, lambda: self.mav.heartbeat_send(mavlink.MAV_TYPE_GCS, 8, 0, 0, 0))
        for name in "GLOBAL_POSITION_INT", "VFR_HUD":
            self.station.ask_for(name, 4)
        self.until(lambda: self.of("PARAM_VALUE") and "GLOBAL_POSITION_INT" in self.station.latest, "the bridge")

    def of(self, kind: str) -> list[Any]:
        return [m for m in self.heard if m.get_type() == kind]

    def said(self) -> str:
        return " ".join(m.text for m in self.of("STATUSTEXT"))

    def is_told(self, words: str, patience: float = 30) -> None:
        try:
            self.until(lambda: words in self.said(), repr(words), patience)
        except AssertionError as error:
            raise AssertionError(f"{error}; heard {self.said()!r}") from None

    def press(self, label: str) -> bool:
        """Presses one of the shipped buttons, and returns whether it was accepted."""
        (button,) = (each for each in BUTTONS if each["label"] == f"pimppi: {label}")
        before = len(self.heard)
        self.mav.command_long_send(self.station.system, button["compId"], button["mavCmd"], 0, *[0] * 7)

        def results() -> list[int]:
            answers = (
                m for m in self.heard[before:] if m.get_type() == "COMMAND_ACK" and m.command == button["mavCmd"]
            )
            return [m.result for m in answers if m.result != mavlink.MAV_RESULT_IN_PROGRESS]

        self.until(results, f"an answer to {label}")
        return bool(results() == [mavlink.MAV_RESULT_ACCEPTED])

    def engage(self) -> None:
        """Just after a change of mode, it is asked to press again."""
        for _ in range(4):
            if self.press("engage"):
                return
            self.wait(3)
        raise AssertionError(self.said())

    def set(self, name: str, value: float) -> float:
        before = len(self.of("PARAM_VALUE"))
        self.mav.param_set_send(self.station.system, BRIDGE, name.encode(), value, mavlink.MAV_PARAM_TYPE_REAL32)
        self.until(lambda: len(self.of("PARAM_VALUE")) > before, f"the value of {name}")
        return float(self.of("PARAM_VALUE")[-1].param_value)

    def place(self, ahead: float, right: float) -> tuple[float, float]:
        """Returns a latitude and a longitude, from the aircraft's place and heading."""
        at = self.station.latest["GLOBAL_POSITION_INT"]
        offset = complex(ahead, right) * complex(math.cos(turn := math.radians(at.hdg / 100)), math.sin(turn))
        across = METRES_PER_DEGREE * math.cos(math.radians(at.lat / 1e7))
        return at.lat / 1e7 + offset.real / METRES_PER_DEGREE, at.lon / 1e7 + offset.imag / across


def whole_job(aircraft: Aircraft) -> str:
    """Returns all that the operator was told."""
    operator, station = Operator(aircraft), aircraft.station
    fences = aircraft.peer.listen(Fence, "fence")  # for the test to check, not for the operator
    height = station.latest["GLOBAL_POSITION_INT"].relative_alt / 1e3
    circle = mavlink.MAV_CMD_NAV_FENCE_CIRCLE_INCLUSION, mavlink.MAV_FRAME_GLOBAL, [3000], *operator.place(0, 0), 0
    station.upload(mavlink.MAV_MISSION_TYPE_FENCE, [circle])
    if station.firmware == "ardupilot":
        station.set_integer("FENCE_ENABLE", 1)
    kind = mavlink.MAV_CMD_NAV_WAYPOINT, mavlink.MAV_FRAME_GLOBAL_RELATIVE_ALT, []
    start, end = ((*kind, *operator.place(ahead, 0), height) for ahead in (250, 1500))
    on, off = ((mavlink.MAV_CMD_DO_SET_CAM_TRIGG_DIST, mavlink.MAV_FRAME_MISSION, [m], 0, 0, 0) for m in (20, 0))
    first = int(station.firmware == "ardupilot")  # ArduPlane keeps home as item 0.
    station.upload(mavlink.MAV_MISSION_TYPE_MISSION, [start] * first + [start, on, end, off])

    assert operator.press("mission"), operator.said()
    operator.engage()
    operator.is_told("pimppi: engaged")
    operator.is_told(f"flying to item {first + 2}", 180)
    operator.until(lambda: station.latest["MISSION_CURRENT"].seq == first + 2, "the autopilot's item to follow")

    assert operator.set("CRUISE", 18.5) == 18.5
    operator.until(lambda: station.latest["VFR_HUD"].airspeed > 17.6, "the speed")
    assert operator.set("CRUISE", -3) == 18.5
    operator.is_told("CRUISE refused")

    place = [round(degrees * 1e7) for degrees in operator.place(0, 700)]
    above = station.latest["GLOBAL_POSITION_INT"].alt + 200_000
    operator.mav.adsb_vehicle_send(0xABCDEF, *place, 1, above, 0, 0, 0, b"TEST", 1, 0, 15, 0)
    operator.is_told("traffic 0.7 km")

    assert operator.press("return"), operator.said()
    operator.is_told("returning home")
    assert operator.press("release"), operator.said()
    operator.until(lambda: station.in_mode("hold"), "the hand-back", 90)
    operator.is_told("released")
    station.listeners.clear()
    assert "not enforced" not in operator.said()
    assert [zone.radius for zone in fences[-1].zones] == [3000]
    return operator.said()
