"""Solves a tick's projections exactly with DAQP, in a workspace that is set up once for each channel.

The time is the sum of DAQP's own clock round each solve, so Python's overhead and the set-up do not count against it.
"""

import sys

import daqp
import numpy as np
from peer import Message, repeat, serve


def solve(program: Message) -> tuple[list[list[float]], float]:
    """Returns the answers, and the seconds that they took."""
    rows, samples = np.array(program["rows"], dtype=float), np.array(program["samples"], dtype=float)
    upper, lower = np.array(program["upper"], dtype=float), np.array(program["lower"], dtype=float)
    size = rows.shape[1]
    model = daqp.Model()
    # The first rows are the identity, which DAQP takes as simple bounds.
    model.setup(np.eye(size), -samples[0], rows[size:], upper, lower)
    # One sample's active bounds say nothing of the next one's, so starting with none is faster than a warm start.
    inactive = np.zeros(len(rows), dtype=np.intc)
    answers, seconds = [], 0.0
    for sample in samples:
        model.update(f=-sample, sense=inactive.copy())
        answer, _, status, info = model.solve()
        if status < 1:
            sys.exit(f"DAQP ended with status {status}")
        answers.append(answer.tolist())
        seconds += info["solve_time"]
    return answers, seconds


def turn(request: Message) -> Message:
    reply: Message = {"milliseconds": []}

    def solve_all() -> None:
        reply["exact"], seconds = zip(*map(solve, request["programs"]), strict=True)
        reply["milliseconds"].append(1e3 * sum(seconds))

    repeat(request["seconds"], solve_all)
    return reply


if __name__ == "__main__":
    serve(lambda _scene: turn, "daqp")
