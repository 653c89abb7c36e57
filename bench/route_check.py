"""Judges a route's track against a grid of heights. It shares no code with the router."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
SLACK = 1e-3  # m, or a share


@dataclass(frozen=True)
class Ground:
    """Heights by rows from the south-west, whose first post is at north 0 and east 0."""

    heights: Array
    spacing: float

    def under(self, north: Array, east: Array) -> Array:
        """Is bilinear, and NaN off the grid."""
        v, u = north / self.spacing, east / self.spacing
        rows, columns = self.heights.shape
        i, j = np.clip(v.astype(int), 0, rows - 2), np.clip(u.astype(int), 0, columns - 2)
        a, b, h = v - i, u - j, self.heights
        height = (1 - a) * ((1 - b) * h[i, j] + b * h[i, j + 1]) + a * ((1 - b) * h[i + 1, j] + b * h[i + 1, j + 1])
        return np.where((a >= 0) & (a <= 1) & (b >= 0) & (b <= 1), height, np.nan)


@dataclass(frozen=True)
class Rules:
    radius: float
    gradient: float
    floor: float
    top: float
    vertical: float  # the margin from both
    level: float  # the floor holds for the ground this far round


def faults(track: Array, start: Array, yaw: float, goal: Array, ground: Ground, rules: Rules) -> list[str]:
    """Names each rule that a track breaks. Points are north, east and height."""
    ways = np.diff(track, axis=0)
    runs = np.hypot(ways[:, 0], ways[:, 1])
    courses = np.unwrap(np.concatenate([[yaw], np.arctan2(ways[runs > SLACK, 1], ways[runs > SLACK, 0])]))
    # A chord of the tightest turn leaves its tangent by this angle, at each end.
    leeway = np.arcsin(np.minimum(np.concatenate([[0], runs[runs > SLACK]]) / (2 * rules.radius), 1))
    flown = np.concatenate([[0], np.cumsum(runs)])
    north, east, height = (np.interp(np.arange(0, flown[-1], 0.5), flown, axis) for axis in track.T)
    around = [
        ground.under(north + rules.level * np.cos(angle), east + rules.level * np.sin(angle))
        for angle in np.arange(8) * np.pi / 4
    ]
    kept = {
        "start": np.linalg.norm(track[0] - start) < SLACK,
        "goal": np.linalg.norm(track[-1, :2] - goal) < SLACK,
        "turn radius": np.all(np.abs(np.diff(courses)) <= (leeway[1:] + leeway[:-1]) * (1 + SLACK) + 1e-6),
        "gradient": np.all(np.abs(ways[:, 2]) <= rules.gradient * runs + SLACK),
        "floor": np.all(
            height - np.max([*around, ground.under(north, east)], axis=0) >= rules.floor + rules.vertical - SLACK
        ),
        "top": np.all(height - ground.under(north, east) <= rules.top),
    }
    return [rule for rule, holds in kept.items() if not holds]
