"""Times pytorch-mppi on pimppi's model and scene. With --compile, through its own compile().

It is given less to do than pimppi: it clips the commands' values, and has no bounds on their rates, no growing
margin and no way out.
"""

import math
import sys

import torch
from peer import CHANNELS, Message, Turn, channels, repeat, serve, vector
from pytorch_mppi import MPPI

GRAVITY = 9.81


class Problem:
    """A state is north, east, down, yaw, and the airspeed, roll and pitch that are being flown."""

    def __init__(self, scene: Message) -> None:
        config = scene["config"]
        margins, limits = config["Margins"], config["Limits"]
        self.step = config["Step"] / 1e9
        self.weights = config["Weights"]
        lags = channels(config["Model"]["Lag"])
        self.followed = torch.tensor([1 - math.exp(-self.step / lag) if lag > 0 else 1.0 for lag in lags])
        self.wind, self.goal = torch.tensor(vector(scene["wind"])), torch.tensor(vector(scene["goal"]))
        self.centres = torch.tensor([vector(sphere["Position"]) for sphere in scene["obstacles"]])
        self.keep_out = torch.tensor([float(sphere["Radius"]) for sphere in scene["obstacles"]])
        self.keep_out += margins["AircraftRadius"] + margins["Obstacle"]["Base"]
        self.least = torch.tensor([float(limits[channel]["Value"]["Min"]) for channel in CHANNELS])
        self.most = torch.tensor([float(limits[channel]["Value"]["Max"]) for channel in CHANNELS])
        self.orbit = float(self.least[0]) ** 2 / (GRAVITY * math.tan(self.most[1]))

    def dynamics(self, state: torch.Tensor, command: torch.Tensor) -> torch.Tensor:
        change = (command - state[:, 4:]) * self.followed
        airspeed, roll, pitch = (state[:, 4:] + change / 2).unbind(1)
        level = torch.cos(pitch)
        turn = torch.tan(roll) * (GRAVITY * self.step / airspeed + change[:, 2] / level)
        yaw = state[:, 3] + turn / 2
        heading = torch.stack((level * torch.cos(yaw), level * torch.sin(yaw), -torch.sin(pitch)), dim=1)
        return state + torch.cat(((airspeed[:, None] * heading + self.wind) * self.step, turn[:, None], change), dim=1)

    def cost(self, state: torch.Tensor, _command: torch.Tensor) -> torch.Tensor:
        position = state[:, :3]
        offset = position - self.goal
        goal = (torch.hypot(offset[:, 0], offset[:, 1]) - self.orbit) ** 2 + offset[:, 2] ** 2
        depth = (self.keep_out - self.distances(position)).clamp_min(0).sum(1)
        weights = self.weights
        total: torch.Tensor = weights["Goal"] * goal + weights["Pitch"] * state[:, 6] ** 2 + weights["Obstacle"] * depth
        return total

    def distances(self, position: torch.Tensor) -> torch.Tensor:
        """Each mode gets the form that is fastest in it."""
        if not torch.compiler.is_compiling():
            return torch.cdist(position, self.centres)
        north, east, down = (position[:, axis, None] - self.centres[:, axis] for axis in range(3))
        return torch.sqrt(north * north + east * east + down * down)


def prepare(scene: Message) -> Turn:
    torch.set_num_threads(scene["threads"])
    torch.set_grad_enabled(False)
    config, problem = scene["config"], Problem(scene)
    middle, spread = (problem.least + problem.most) / 2, (problem.most - problem.least) / 4
    planner = MPPI(
        problem.dynamics,
        problem.cost,
        nx=7,
        noise_sigma=torch.diag(spread**2),
        num_samples=config["Samples"],
        horizon=config["Steps"],
        lambda_=config["Temperature"],
        u_min=problem.least,
        u_max=problem.most,
        u_init=middle,
        U_init=middle.repeat(config["Steps"], 1),
    )
    if "--compile" in sys.argv:
        planner.compile()
    for _ in range(3):
        planner.command(torch.cat((torch.zeros(4), middle)))

    def turn(request: Message) -> Message:
        place = request["place"]
        state = torch.tensor([*vector(place["Position"]), float(place["Yaw"]), *channels(place["Flown"])])
        if not torch.isfinite(planner.command(state)).all():
            sys.exit("pytorch-mppi's command is not finite")
        return {"milliseconds": repeat(request["seconds"], lambda: planner.command(state))}

    return turn


if __name__ == "__main__":
    serve(prepare, "pytorch-mppi", "torch")
