"""What a VTOL's operator does from the ground station, on either autopilot's own simulator."""

import math
import time
from collections.abc import Callable

from aircraft import Station, mavlink
from peer import Peer

HEIGHT = 60  # m
GUIDED, QRTL = 15, 21


class Vtol:
    def __init__(self, peer: Peer, station: Station) -> None:
        self.peer, self.station = peer, station
        peer.until(lambda: station.modes, "the autopilot", 60)
        for name in "GLOBAL_POSITION_INT", "EXTENDED_SYS_STATE":
            self.insist(lambda name=name: name in station.latest, lambda name=name: station.ask_for(name, 4), name)

    def insist(self, done: Callable[..., bool], ask: Callable[..., None], what: str) -> None:
        due = 0.0

        def asked() -> bool:
            nonlocal due
            if not done() and time.monotonic() > due:
                due = time.monotonic() + 2
                ask()
            return done()

        self.peer.until(asked, what, 200)

    def take_off(self) -> None:
        """Leaves it hovering."""
        station = self.station

        def ask() -> None:
            at = station.latest["GLOBAL_POSITION_INT"]
            if at.relative_alt > 3000:
                return
            if station.firmware == "px4":
                station.command(mavlink.MAV_CMD_NAV_TAKEOFF, 0, 0, 0, *[math.nan] * 3, at.alt / 1e3 + HEIGHT)
            else:
                station.command(mavlink.MAV_CMD_DO_SET_MODE, 1, GUIDED)
            station.command(mavlink.MAV_CMD_COMPONENT_ARM_DISARM, 1)
            if station.firmware == "ardupilot":
                station.command(mavlink.MAV_CMD_NAV_TAKEOFF, *[0] * 6, HEIGHT)

        self.insist(lambda: station.latest["GLOBAL_POSITION_INT"].relative_alt > (HEIGHT - 5) * 1000, ask, "the hover")

    def transition(self, state: int) -> None:
        """PX4 takes a command for it. A QuadPlane makes one with a change of mode."""
        station = self.station

        def ask() -> None:
            if station.firmware == "px4":
                station.command(mavlink.MAV_CMD_DO_VTOL_TRANSITION, state)
            elif state == mavlink.MAV_VTOL_STATE_FW:
                station.switch("hold")
            else:
                station.command(mavlink.MAV_CMD_DO_SET_MODE, 1, QRTL)

        self.insist(lambda: station.latest["EXTENDED_SYS_STATE"].vtol_state == state, ask, "the transition")
