"""The demo, run as make runs it."""

import csv
import math
import os
import signal
import sys
from pathlib import Path

import pytest
import yaml
from peer import ROOT

SCENARIO = ROOT / "config" / "scenarios" / "demo.yaml"


@pytest.fixture
def start_demo(start, tmp_path):
    return lambda scenario=SCENARIO: start(sys.executable, ROOT / "scripts" / "demo.py", scenario, "--output", tmp_path)


def alive(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def children_in_flight(peer, demo):
    peer.until(lambda: "Engaged" in demo.output() or demo.process.poll() is not None, "the demo to engage", 60)
    assert demo.process.poll() is None
    children = {}
    for stat in Path("/proc").glob("[0-9]*/stat"):
        try:
            head, _, tail = stat.read_text().rpartition(")")
        except OSError:
            continue
        if int(tail.split()[1]) == demo.process.pid:
            children[head.partition("(")[2]] = stat.parent.name
    assert sorted(children) == ["pimppi", "pimppi_bridge", "pimppi_node"]
    return children


def test_flies_past_the_obstacles_to_the_goal(peer, start_demo, tmp_path):
    demo = start_demo()
    children = children_in_flight(peer, demo)
    assert demo.process.wait(180) == 0
    assert not any(map(alive, children.values()))
    assert str(tmp_path / "report.html") in demo.output()
    assert "<html" in (tmp_path / "report.html").read_text()

    def place(item):
        return [float(item[axis]) for axis in ("north", "east", "down")]

    scenario = yaml.safe_load(SCENARIO.read_text())
    track = [place(row) for row in csv.DictReader((tmp_path / "trace.csv").read_text().splitlines())]
    assert math.dist(track[0], place(scenario["goal"])) > 300
    assert math.dist(track[-1], place(scenario["goal"])) < 80
    for obstacle in scenario["obstacles"]:
        assert min(math.dist(point, place(obstacle)) for point in track) > obstacle["radius"]


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL], ids=lambda how: how.name)
def test_an_interrupted_demo_leaves_no_process(peer, start_demo, how):
    demo = start_demo()
    children = children_in_flight(peer, demo)
    os.killpg(demo.process.pid, how)  # as a terminal does
    assert demo.process.wait(30) != 0
    peer.until(lambda: not any(map(alive, children.values())), "the three programs to end", 10)
    assert "Traceback" not in demo.output()


def test_fails_when_the_goal_is_not_reached(start_demo, tmp_path):
    scenario = tmp_path / "far.yaml"
    scenario.write_text(yaml.safe_dump(yaml.safe_load(SCENARIO.read_text()) | {"duration": 2}))
    demo = start_demo(scenario)
    assert demo.process.wait(60) == 1
    assert "not reached" in demo.output()
