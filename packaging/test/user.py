"""What a user's shell does, for the tests of a release."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
# A new login, which has sourced nothing, and whose Python is the system's.
BARE = {"PATH": "/usr/local/bin:/usr/bin:/bin", "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}


def builder():
    """The environment that started the tests, without what make has added."""
    return {name: value for name, value in os.environ.items() if not name.startswith(("MAKE", "MFLAGS", "PREFIX"))}


def shell(script, *arguments, folder, environment=None, status=0):
    """Runs a bash script, whose $1, $2... are the arguments, and returns all that it printed."""
    done = subprocess.run(
        ["/bin/bash", "-eo", "pipefail", "-c", script, "bash", *map(str, arguments)],
        cwd=folder,
        env=builder() if environment is None else environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=1800,
        check=False,
    )
    assert done.returncode == status, f"{script}\n{done.stdout}"
    return done.stdout


def clone(target):
    target.parent.mkdir(parents=True, exist_ok=True)
    shell('git clone --quiet "$1" "$2"', ROOT.as_uri(), target, folder=target.parent)
    return target


def missing(what):
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"needs {what}")
