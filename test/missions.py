"""Missions for the real autopilots, and the measures by which two flights of one are compared."""

import itertools
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from aircraft import mavlink
from numpy.typing import NDArray
from pymavlink import DFReader
from pyulog import ULog

Array = NDArray[np.float64]
EARTH_RADIUS = 6_371_000  # m
ON_LINE = 5  # m
PHOTO_SPACING = 25  # m


@dataclass(frozen=True)
class Item:
    """Its place is north and east of home, and up, in metres."""

    command: int
    params: tuple[float, ...] = ()
    place: tuple[float, float, float] | None = None
    above_sea: bool = False


@dataclass(frozen=True)
class Home:
    latitude: float
    longitude: float
    altitude: float

    def local(self, latitude: Array, longitude: Array) -> Array:
        east = np.radians(longitude - self.longitude) * math.cos(math.radians(self.latitude))
        return EARTH_RADIUS * np.column_stack([np.radians(latitude - self.latitude), east])

    def row(self, item: Item) -> tuple[int, int, tuple[float, ...], float, float, float]:
        """Returns an item as a ground station uploads it."""
        if item.place is None:
            return item.command, mavlink.MAV_FRAME_MISSION, item.params, 0, 0, 0
        north, east, up = item.place
        latitude = self.latitude + math.degrees(north / EARTH_RADIUS)
        longitude = self.longitude + math.degrees(east / EARTH_RADIUS / math.cos(math.radians(self.latitude)))
        if item.above_sea:
            return item.command, mavlink.MAV_FRAME_GLOBAL, item.params, latitude, longitude, self.altitude + up
        return item.command, mavlink.MAV_FRAME_GLOBAL_RELATIVE_ALT, item.params, latitude, longitude, up


@dataclass(frozen=True)
class Flight:
    """The autopilot's own estimate, ten times a second. Items count from 1."""

    time: Array
    position: Array  # north and east of home
    height: Array  # above home
    airspeed: Array  # calibrated
    item: Array
    photographs: Array  # north and east of home


def waypoint(north: float, east: float, up: float = 100, above_sea: bool = False) -> Item:
    return Item(mavlink.MAV_CMD_NAV_WAYPOINT, place=(north, east, up), above_sea=above_sea)


def speed(airspeed: float) -> Item:
    return Item(mavlink.MAV_CMD_DO_CHANGE_SPEED, (0, airspeed, -1))


def camera(spacing: float) -> Item:
    return Item(mavlink.MAV_CMD_DO_SET_CAM_TRIGG_DIST, (spacing, 0, spacing > 0))


def survey() -> list[Item]:
    """Four lines of 400 m, 80 m apart, with no lead-in."""
    items = [speed(18)]
    for line in range(4):
        start, end = (400, 800) if line % 2 == 0 else (800, 400)
        items += [waypoint(start, 80 * line, 80), camera(PHOTO_SPACING), waypoint(end, 80 * line, 80), camera(0)]
    return [*items, Item(mavlink.MAV_CMD_NAV_LOITER_UNLIM, place=(0, 240, 80))]


END = Item(mavlink.MAV_CMD_NAV_LOITER_UNLIM, place=(0, 0, 100))
# They lead south, since the take-off ends somewhere to the north of home.
VARIED = {
    "speeds": [speed(18), waypoint(-300, 0), speed(26), waypoint(-900, 400, 130), speed(20), waypoint(-900, 1000), END],
    "jump": [
        *(waypoint(-250, 0), waypoint(-600, 400, 120), waypoint(-100, 550)),
        Item(mavlink.MAV_CMD_DO_JUMP, (1, 1)),
        END,
    ],
    "loiters": [
        speed(20),
        Item(mavlink.MAV_CMD_NAV_LOITER_TURNS, (1, 0, -130), (-300, 0, 100)),
        Item(mavlink.MAV_CMD_NAV_LOITER_TIME, (20, 0, 1), (-500, 600, 120)),
        waypoint(0, 800, 120),
        END,
    ],
    "heights": [
        Item(mavlink.MAV_CMD_NAV_LOITER_TO_ALT, (0, 130), (-200, 0, 170)),
        Item(mavlink.MAV_CMD_NAV_LOITER_TIME, (5, 0, 1), (-500, 500, 0)),
        waypoint(0, 900, 140, above_sea=True),
        END,
    ],
    "return": [
        waypoint(-200, 0),
        Item(mavlink.MAV_CMD_CONDITION_DISTANCE, (500,)),
        speed(18),
        waypoint(-900, 300, 120),
        waypoint(-600, 700),
        Item(mavlink.MAV_CMD_NAV_RETURN_TO_LAUNCH),
    ],
}
# A loop inside a loop. ArduPlane runs the inner one again only from 4.7.
NESTED = [
    *(waypoint(-200, 0), waypoint(-500, 300), waypoint(-200, 600)),
    Item(mavlink.MAV_CMD_DO_JUMP, (2, 1)),
    waypoint(100, 300),
    Item(mavlink.MAV_CMD_DO_JUMP, (1, 1)),
    END,
]


def logged_photographs(folder: Path, home: Home) -> Array:
    """Reads their places from the autopilot's own log, of either make."""
    places = []
    for path in folder.glob("logs/*.BIN"):
        with DFReader.DFReader_binary(str(path)) as log:
            places += [(m.Lat, m.Lng) for m in iter(lambda: log.recv_match(type="CAM"), None)]
    for path in folder.glob("log/*/*.ulg"):
        for topic in ULog(str(path), ["camera_capture"]).data_list:
            places += zip(topic.data["lat"], topic.data["lon"], strict=True)
    return home.local(*np.reshape(places, (-1, 2)).T)


def distances(points: Array, starts: Array, ends: Array) -> Array:
    """Returns how far each point is from the nearest of some segments."""
    along, offset = ends - starts, points[:, None] - starts
    share = np.clip(np.sum(offset * along, axis=2) / np.sum(along**2, axis=1), 0, 1)
    return np.asarray(np.linalg.norm(offset - share[..., None] * along, axis=2).min(axis=1))


@dataclass(frozen=True)
class Coverage:
    share: float  # of the lines' whole length that was passed within ON_LINE, in their direction
    rms: float  # m
    worst: float  # m
    seconds: float  # from the start of the first line to the end of the last
    photographs: int
    on_line: int  # of those

    def __str__(self) -> str:
        return (
            f"{self.share:.1%} covered, {self.rms:.1f} m RMS, worst {self.worst:.1f} m, {self.seconds:.0f} s, "
            f"{self.photographs} photographs of which {self.on_line} on a line"
        )


def coverage(items: list[Item], flight: Flight) -> Coverage:
    """Holds each metre of each line against the track, from the turn before it to the turn after it."""
    places = [(number, np.array(item.place[:2])) for number, item in enumerate(items, 1) if item.place]
    lines, errors, times = [], [], []
    for (first, start), (_, end), (following, _) in zip(places[0::2], places[1::2], places[2::2], strict=False):
        steps = np.diff(flight.position, axis=0)
        flown = np.flatnonzero(
            (flight.item[1:] >= first) & (flight.item[1:] <= following) & (steps @ (end - start) > 0)
        )
        points = np.linspace(start, end, round(math.dist(start, end)) + 1)
        errors += list(distances(points, flight.position[flown], flight.position[flown + 1]))
        times += [
            flight.time[flown[np.linalg.norm(flight.position[flown] - at, axis=1).argmin()]] for at in (start, end)
        ]
        lines.append((start, end))
    error, off_line = np.array(errors), distances(flight.photographs, *np.swapaxes(lines, 0, 1))
    return Coverage(
        *(float(np.mean(error <= ON_LINE)), math.sqrt(np.mean(error**2)), error.max(), times[-1] - times[0]),
        *(len(off_line), int(np.sum(off_line <= ON_LINE))),
    )


@dataclass(frozen=True)
class Leg:
    item: int
    seconds: float
    airspeed: float  # the median over its last third, m/s
    height: float  # where it passed a waypoint, or at the end of any other item, m
    nearest: float  # to the item's place, m


def legs(items: list[Item], flight: Flight) -> list[Leg]:
    """Returns one for each time that an item was the current one, but for a circle that ends the mission."""
    found = []
    for number, group in itertools.groupby(range(len(flight.item)), lambda i: int(flight.item[i])):
        span, item = list(group), items[number - 1]
        if item != END:
            # The autopilot moves on before it comes abeam.
            passing = flight.position[span[0] : span[-1] + 50]
            away = np.linalg.norm(passing - (item.place or (0, 0))[:2], axis=1)
            end = span[0] + away.argmin() if item.command == mavlink.MAV_CMD_NAV_WAYPOINT else span[-1]
            seconds, airspeed = np.ptp(flight.time[span]), np.median(flight.airspeed[span[len(span) * 2 // 3 :]])
            found.append(Leg(number, float(seconds), float(airspeed), flight.height[end], away.min()))
    return found
