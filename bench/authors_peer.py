"""Times the paper's own JAX planner among pimppi's spheres. Usage: authors_peer.py FOLDER

FOLDER is the user's copy of the authors' repository, which is imported as it is. That planner fixes its own
sizes (1000 samples, 100 steps, 50 iterations), and has neither wind nor lag.
"""

import importlib
import os
import sys
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
from peer import Message, Turn, channels, repeat, serve, vector

PLANNER = Path("Obstacle_Avoidance", "Comparison_Pi-MPPI_and_Baseline-MPPIwSGF", "pi_mppi_obst.py")
COEFFICIENTS = 33


def prepare(scene: Message) -> Turn:
    source = Path(sys.argv[1], PLANNER)
    if not source.is_file():
        sys.exit(f"{source} is not there; this driver was written for the authors' commit 593b033")
    os.environ["MPLBACKEND"] = "agg"
    jax.config.update("jax_platforms", "cpu")
    sys.dont_write_bytecode = True  # The user's copy stays as it is.
    sys.path.insert(0, str(source.parent))
    limits = scene["config"]["Limits"]
    planner = importlib.import_module(source.stem).pi_mppi(
        *(
            float(limits[channel][order][end])
            for channel in ("Airspeed", "Pitch", "Roll")
            for order in ("Value", "Rate", "Acceleration")
            for end in ("Max", "Min")
        )
    )
    spheres = np.array([[*vector(sphere["Position"]), sphere["Radius"]] for sphere in scene["obstacles"]])
    columns = [jnp.asarray(column, dtype=jnp.float32) for column in spheres.T]
    carried = [jnp.zeros(COEFFICIENTS), jax.random.PRNGKey(0)]

    def tick(place: Message) -> None:
        airspeed, roll, pitch = channels(place["Flown"])
        start = (airspeed, 0.0, pitch, 0.0, roll, 0.0, float(place["Yaw"]), *vector(place["Position"]))
        outputs = planner.pi_mppi_main(*start, *vector(scene["goal"]), *carried, *columns)
        carried[:] = jax.block_until_ready(outputs)[:2]

    def turn(request: Message) -> Message:
        times = repeat(request["seconds"], lambda: tick(request["place"]))
        if not np.isfinite(carried[0]).all():
            sys.exit("the authors' plan is not finite")
        return {"milliseconds": times}

    for _ in range(2):  # The first call compiles.
        tick({"Position": scene["goal"], "Yaw": 0, "Flown": {"Airspeed": 16, "Roll": 0, "Pitch": 0}})
    return turn


if __name__ == "__main__":
    serve(prepare, "jax", "jaxlib")
