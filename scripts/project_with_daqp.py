"""Solves projections with DAQP, as an independent check of pkg/projection.

Reads one problem a line, as JSON: sample, rows, lower, upper, and how many of the first rows are equalities.
Writes one line for each: the nearest point, or null if there is none.
"""

import json
import sys

import daqp
import numpy as np

EQUALITY = 5  # DAQP's flags for a row: active and immutable
OPTIMAL, INFEASIBLE = 1, -1


def project(line: str) -> list[float] | None:
    problem = json.loads(line)
    sample, rows = np.array(problem["sample"], dtype=float), np.array(problem["rows"], dtype=float)
    lower, upper = np.array(problem["lower"], dtype=float), np.array(problem["upper"], dtype=float)
    sense = np.zeros(len(rows), dtype=np.intc)
    sense[: problem["equalities"]] = EQUALITY
    nearest, _, status, _ = daqp.solve(
        np.eye(len(sample)), -sample, rows, upper, lower, sense, primal_tol=1e-10, iter_limit=100_000
    )
    if status not in (OPTIMAL, INFEASIBLE):
        sys.exit(f"DAQP ended with status {status}")
    return [float(value) for value in nearest] if status == OPTIMAL else None


if __name__ == "__main__":
    for request in sys.stdin:
        print(json.dumps(project(request)), flush=True)
