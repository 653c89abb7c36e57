"""The command lines of the node and the bridge."""

import signal
import subprocess

import pytest
from peer import ROOT
from pimppi_msgs.msg import AutopilotState, Status
from plant import Plant
from processes import free_udp_port


def run(*command):
    return subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)


@pytest.mark.parametrize(("program", "parameter"), [("pimppi_node", "samples"), ("pimppi_bridge", "endpoint")])
def test_help_lists_the_parameters(program, parameter):
    result = run(program, "--help")
    assert result.returncode == 0
    assert f"{parameter}:=" in result.stdout
    assert run(program, "--version").stdout.startswith(f"{program} ")


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["samples: many"], ["bad.yaml:3", "samples", "many"]),
        (["steps: 50", "sampels: 512"], ["bad.yaml:4", "sampels", "samples"]),
        (["limits.roll.max: 30"], ["bad.yaml:3", "radians"]),
        (["limits.airspeed.min: 18", "limits.airspeed.max: 15"], ["bad.yaml:4", "limits.airspeed.min"]),
        (["samples: 512", "\tsteps: 50"], ["bad.yaml:", "tab"]),
    ],
)
def test_a_bad_file_exits_2_with_its_line_and_the_cause(tmp_path, lines, expected):
    file = tmp_path / "bad.yaml"
    file.write_text("/**:\n  ros__parameters:\n" + "".join(f"    {line}\n" for line in lines))
    result = run("pimppi_node", "--ros-args", "--params-file", file)
    assert result.returncode == 2
    assert all(word in result.stderr for word in expected), result.stderr


@pytest.mark.parametrize(
    ("program", "options", "expected"),
    [
        ("pimppi_node", ["-p", "samples:=0"], "samples"),
        ("pimppi_node", ["--params-file", "absent.yaml"], "absent.yaml"),
        ("pimppi_node", ["-r", "goal:=not valid"], "not valid"),
        ("pimppi_node", ["-p", "mission:=absent.plan"], "absent.plan"),
        ("pimppi_node", ["-p", f"record:={__file__}/flight"], "record"),
        ("pimppi_node", ["--frobnicate"], "--frobnicate"),
        ("pimppi_bridge", ["-p", "endpoint:=127.0.0.1:14540"], "udpin://"),
    ],
)
def test_a_bad_option_exits_2_with_the_cause(program, options, expected):
    result = run(program, "--ros-args", *options)
    assert result.returncode == 2
    assert expected in result.stderr


def test_parameters_and_remapping_reach_the_node(peer, start_ros, tmp_path):
    file = tmp_path / "fleet.yaml"
    file.write_text(
        f"""
/**:
  ros__parameters:
    endpoint: udpin://127.0.0.1:14541
    limits: {{roll: {{min: -0.4, max: 0.4}}, pitch: {{max: 0.15}}}}
{peer.namespace}:
  planner:
    ros__parameters:
      limits.airspeed.max: 19
/elsewhere/planner:
  ros__parameters:
    limits.airspeed.max: 17
"""
    )
    plant = Plant(peer, topic="estimate")
    remapping = ["-r", "__node:=planner", "-r", "odometry:=estimate"]
    start_ros("pimppi_node", *remapping, "--params-file", file, "-p", "limits.roll.max:=0.3")
    peer.until(lambda: plant.setpoints, "a setpoint")
    limits = plant.setpoints[0].limits
    assert (limits.roll.min, limits.roll.max, limits.pitch.max, limits.airspeed.max) == (-0.4, 0.3, 0.15, 19)
    peer.until(lambda: ("planner", peer.namespace) in peer.node.get_node_names_and_namespaces(), "the node's new name")


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM], ids=lambda how: how.name)
def test_both_start_on_the_shipped_parameters_and_end_cleanly(peer, start_ros, how):
    status, states = peer.listen(Status, "status"), peer.listen(AutopilotState, "autopilot_state")
    shipped = "--params-file", ROOT / "config" / "pimppi.yaml"
    node = start_ros("pimppi_node", *shipped)
    bridge = start_ros("pimppi_bridge", *shipped, "-p", f"endpoint:=udpin://127.0.0.1:{free_udp_port()}")
    peer.until(lambda: status and states, "both programs")
    assert (node.stop(how), bridge.stop(how)) == (0, 0)
    assert "no section" not in node.output() + bridge.output()
