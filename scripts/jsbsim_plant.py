#!/usr/bin/env python3
"""A JSBSim aircraft as a plant for pimppi, with attitude loops like an autopilot's.

    pimppi sim SCENARIO --params SHEET.yaml --plant-command 'python3 jsbsim_plant.py c172p'

The loops find their own gains by probing the model, so any fixed-wing model with the usual controls should fly.
"""

import argparse
import json
import math
import os
import sys
from collections.abc import Callable
from typing import Any
from xml.etree import ElementTree

import jsbsim

FOOT = 0.3048  # m
GRAVITY = 9.81  # m/s²
LONGEST_STEP = 0.01  # s
SETTLING_TIME = 30.0  # s of level flight before the start
ATTITUDE_TIME = 0.4  # s; PX4's stock FW_R_TC and FW_P_TC
FASTEST_RATE = 1.0  # rad/s
RATE_BANDWIDTH = 12.0  # rad/s
GENTLE_GAIN = 0.05  # of full aileron for each rad/s that is asked for
AXES = ("north", "east", "down")


def clamp(value: float, low: float, high: float) -> float:
    return low if value < low else high if value > high else value


class RateLoop:
    """Holds a body rate with one control surface, by feed-forward and PI, scaled with the dynamic pressure."""

    def __init__(self, fdm: Any, surface: str, axis: str) -> None:
        command, acceleration = f"fcs/{surface}-cmd-norm", f"accelerations/{axis}dot-rad_sec2"

        def slope(name: str) -> float:
            readings = []
            for value in (0.1, -0.1, 0.0):
                fdm[name] = value
                fdm.run_ic()
                readings.append(float(fdm[acceleration]))
            return (readings[0] - readings[1]) / 0.2

        self.power, self.damping = slope(command), slope(f"ic/{axis}-rad_sec")  # rad/s² for each unit, and 1/s
        self.works = abs(self.power) > 0.05
        self.move = fdm.get_property_manager().get_node(command).set_double_value
        # Where the first answer to the aileron is the wrong way, feedback on the rate would be unstable.
        self.contrary = surface == "aileron" and self.power < 0
        self.trim = 0.0

    def step(self, seconds: float, wanted: float, rate: float, pressure: float) -> None:
        """The pressure is a share of that at which the model was probed."""
        if self.contrary:
            self.move(GENTLE_GAIN * wanted)
        if self.contrary or not self.works:
            return
        power, error = self.power * pressure, wanted - rate
        self.trim = clamp(self.trim + RATE_BANDWIDTH**2 / 4 * error * seconds / power, -1, 1)
        acceleration = RATE_BANDWIDTH * error - self.damping * math.sqrt(pressure) * wanted
        self.move(clamp(self.trim + acceleration / power, -1, 1))


class Aircraft:
    """JSBSim flies in a frame that drifts with the first wind, so that it can settle in still air."""

    def __init__(self, fdm: Any, start: dict[str, Any], stall_angle: float) -> None:
        self.fdm, self.stall_angle = fdm, stall_angle or fdm["aero/alpha-max-rad"] or math.inf
        altitude = start.get("altitude", -start["position"][2])
        fdm["ic/terrain-elevation-ft"] = (altitude - 10_000) / FOOT  # pimppi has the ground.
        fdm["simulation/models/FGGroundReactions/enabled"] = 0
        fdm["ic/h-sl-ft"], fdm["ic/vt-fps"] = altitude / FOOT, start["airspeed"] / FOOT
        fdm["ic/alpha-rad"], fdm["ic/gamma-rad"], fdm["gear/gear-cmd-norm"] = 0.05, 0, 0
        self.rolling = RateLoop(fdm, "aileron", "p")
        self.pitching = RateLoop(fdm, "elevator", "q")
        self.yawing = RateLoop(fdm, "rudder", "r")
        if not (self.rolling.works and self.pitching.works):
            sys.exit("the model does not answer fcs/aileron-cmd-norm and fcs/elevator-cmd-norm at once")
        self.probed_pressure = fdm["aero/qbar-psf"]
        fdm["propulsion/set-running"] = -1

        node = fdm.get_property_manager().get_node

        def reader(*names: str) -> Callable[[], list[float]]:
            getters = [node(name).get_double_value for name in names]
            return lambda: [get() for get in getters]

        self.attitude = reader("attitude/phi-rad", "attitude/theta-rad", "attitude/psi-rad")
        self.rates = reader(*(f"velocities/{axis}-rad_sec" for axis in "pqr"))
        self.air = reader("velocities/vt-fps", "aero/qbar-psf", "aero/alpha-rad", "aero/beta-rad")
        self.own_velocity = reader(*(f"velocities/v-{axis}-fps" for axis in AXES))
        self.winds = [node(f"atmosphere/wind-{axis}-fps").set_double_value for axis in AXES]
        engines = range(fdm.get_propulsion().get_num_engines())
        self.throttles = [node(f"fcs/throttle-cmd-norm[{i}]").set_double_value for i in engines]
        for i in engines:
            fdm[f"fcs/mixture-cmd-norm[{i}]"] = min(fdm["atmosphere/delta"], 1)

        self.thrust = 0.5
        self.settle(start["airspeed"])
        north, east, _ = self.own_velocity()
        self.turn = start["yaw"] - math.atan2(east, north)  # from JSBSim's frame to pimppi's
        self.position, self.drift = list(start["position"]), start["wind"]
        self.velocity = self.ground_velocity()

    def settle(self, airspeed: float) -> None:
        """Trims by flying, which also brings the engine up to speed."""
        seconds, pitch, trim = 2 * LONGEST_STEP, self.attitude()[1], self.thrust
        for _ in range(round(SETTLING_TIME / seconds)):
            flown = self.air()[0]
            pitch = clamp(pitch + 0.7 * self.own_velocity()[2] / flown * seconds, -0.4, 0.4)
            shortfall = airspeed - flown * FOOT
            trim = clamp(trim + 0.08 * shortfall * seconds, 0, 1)
            self.fly(seconds, 0, pitch, clamp(trim + 0.25 * shortfall, 0, 1))

    def fly(self, seconds: float, roll: float, pitch: float, thrust: float) -> None:
        """Runs the loops once, and then the model."""
        self.thrust = thrust
        for throttle in self.throttles:
            throttle(thrust)
        (phi, theta, _), (p, q, r), (speed, pressure, _, slip) = self.attitude(), self.rates(), self.air()
        pressure = max(pressure / self.probed_pressure, 0.1)
        rolling = clamp((roll - phi) / ATTITUDE_TIME, -FASTEST_RATE, FASTEST_RATE)
        pitching = clamp((pitch - theta) / ATTITUDE_TIME, -FASTEST_RATE, FASTEST_RATE)
        sin, cos = math.sin(phi), max(math.cos(phi), 0.3)
        # Euler rates as body rates, in a coordinated turn.
        turning = GRAVITY * sin / cos / (speed * FOOT)
        self.rolling.step(seconds, rolling - turning * math.sin(theta), p, pressure)
        self.pitching.step(seconds, pitching * cos + turning * sin * math.cos(theta), q, pressure)
        self.yawing.step(seconds, turning * cos * math.cos(theta) - pitching * sin + slip / ATTITUDE_TIME, r, pressure)
        steps = math.ceil(seconds / LONGEST_STEP - 1e-9)
        self.fdm.set_dt(seconds / steps)
        for _ in range(steps):
            self.fdm.run()

    def ground_velocity(self) -> list[float]:
        turned = rotate(self.own_velocity(), self.turn)
        return [FOOT * own + drift for own, drift in zip(turned, self.drift, strict=True)]

    def step(self, request: dict[str, Any]) -> None:
        gust = [(wind - drift) / FOOT for wind, drift in zip(request["wind"], self.drift, strict=True)]
        for set_wind, value in zip(self.winds, rotate(gust, -self.turn), strict=True):
            set_wind(value)
        self.fly(request["dt"], request["roll"], request["pitch"], request["thrust"])
        before, self.velocity = self.velocity, self.ground_velocity()
        for axis in range(3):
            self.position[axis] += (before[axis] + self.velocity[axis]) / 2 * request["dt"]

    def answer(self) -> dict[str, Any]:
        (roll, pitch, yaw), (speed, _, attack, _) = self.attitude(), self.air()
        return {
            "position": self.position,
            "velocity": self.velocity,
            "attitude": [roll, pitch, math.remainder(yaw + self.turn, math.tau)],
            "airspeed": speed * FOOT,
            "thrust": self.thrust,
            "stalled": attack > self.stall_angle,
        }


def rotate(vector: list[float], angle: float) -> list[float]:
    north, east, down = vector
    sin, cos = math.sin(angle), math.cos(angle)
    return [north * cos - east * sin, north * sin + east * cos, down]


def load(model: str, root: str | None) -> Any:
    if root and not os.path.isdir(root):
        sys.exit(f"--root {root} is no folder")
    jsbsim.FGJSBBase().debug_lvl = 0
    jsbsim.set_logger(jsbsim.DefaultLogger(jsbsim.LogLevel.ERROR))
    fdm = jsbsim.FGFDMExec(root and os.path.abspath(root))
    if not fdm.load_model(model):
        sys.exit(f"JSBSim cannot load {model}; --root must name the folder that holds aircraft/{model}")
    # A model may name sockets and logs of its own, which JSBSim opens at each start.
    if ElementTree.parse(os.path.join(fdm.get_full_aircraft_path(), model + ".xml")).find("*[@port]") is not None:
        sys.exit(f"{model} would open a network socket; use a copy without the <input> or <output> that has a port")
    jsbsim.set_logger(jsbsim.DefaultLogger(jsbsim.LogLevel.FATAL))
    fdm.disable_output()
    fdm.set_output_path(os.path.dirname(os.devnull))
    output = 0
    while fdm.set_output_filename(output, os.path.basename(os.devnull)):
        output += 1
    return fdm


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("model", help="such as c172p")
    parser.add_argument("--root", help="the folder that holds aircraft/MODEL; the default is JSBSim's own")
    parser.add_argument("--stall-angle", type=float, default=0, help="of attack, rad; the default is the model's limit")
    options = parser.parse_args()

    # JSBSim prints to standard output, which is the protocol's.
    answers = os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(2, 1)
    fdm, aircraft = load(options.model, options.root), None
    for line in sys.stdin:
        if aircraft is None:
            aircraft = Aircraft(fdm, json.loads(line), options.stall_angle)
        else:
            aircraft.step(json.loads(line))
        answers.write(json.dumps(aircraft.answer()) + "\n")


if __name__ == "__main__":
    main()
