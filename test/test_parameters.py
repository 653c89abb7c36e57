"""The standard parameter services and events."""

import itertools

import numpy as np
import pytest
from parameters import Client
from peer import seconds
from pimppi_msgs.msg import AutopilotState
from plant import assert_within_limits
from processes import free_udp_port
from rcl_interfaces.msg import ParameterEvent, ParameterType
from rclpy.parameter import parameter_value_to_python


def test_lists_describes_gets_and_refuses(peer, status):
    client = Client(peer)
    names = client.ask("list_parameters").result.names
    assert {"samples", "limits.roll.max", "terrain.band", "use_sim_time", "record"} <= set(names)
    assert client.ask("list_parameters", ["limits.roll"], 1).result.names == ["limits.roll.max", "limits.roll.min"]

    described = {each.name: each for each in client.ask("describe_parameters", names).descriptors}
    assert list(client.ask("get_parameter_types", names).types) == [described[name].type for name in names]
    assert all(each.description and each.type != ParameterType.PARAMETER_NOT_SET for each in described.values())
    roll, samples, backend = described["limits.roll.max"], described["samples"], described["backend"]
    assert (roll.floating_point_range[0].to_value, roll.read_only) == (1.4, False)
    assert "rad" in roll.description
    assert (samples.integer_range[0].from_value, samples.integer_range[0].to_value) == (1, 65536)
    assert backend.read_only
    assert "reference" in backend.additional_constraints
    assert client.get("samples", "rate", "backend", "use_sim_time", "absent") == [1024, 50.0, "auto", False, None]

    before = client.get(*names)
    for changes, reason in [
        ({"samples": 0}, "from 1 to 65536"),
        ({"samples": "many"}, "whole number"),
        ({"samples": 2.5}, "whole number"),
        ({"samples": None}, "cannot be deleted"),
        ({"sampels": 512}, "did you mean samples"),
        ({"temperature": float("nan")}, "finite"),
        ({"limits.roll.max": 30}, "radians"),
        ({"limits.airspeed.min": 25.0}, "above limits.airspeed.max"),
        ({"backend": "reference"}, "read-only"),
        ({"use_sim_time": True}, "read-only"),
        ({"terrain.file": "hills.asc"}, "read-only"),
        ({"samples": 65536, "steps": 2000}, "a tick would take"),
        ({"cruise": 15.0, "samples": 0}, "from 1 to 65536"),
    ]:
        result = client.set_atomically(changes)
        assert not result.successful
        assert reason in result.reason
    assert client.get(*names) == before

    # What `ros2 param dump` wrote loads again, read-only parameters and all.
    assert all(result.successful for result in client.set(dict(zip(names, before, strict=True))))
    assert [result.successful for result in client.set({"cruise": 15, "samples": 0})] == [True, False]
    assert client.get("cruise", "samples") == [15.0, 1024]
    assert status[-1].dropped == 0


def test_a_change_in_flight_takes_effect_with_no_jump(peer, plant, status):
    events = peer.listen(ParameterEvent, "/parameter_events")
    client = Client(peer)
    plant.held = False
    peer.until(lambda: abs(plant.setpoints[-1].roll) > 0.1, "a turn")

    assert client.set_atomically({"steps": 60, "knot_spacing": 0.8, "samples": 512, "weights.goal": 2}).successful
    assert client.set({"rate": 20})[0].successful
    peer.catch_up(plant.setpoints)
    peer.until_more(plant.setpoints, 25)
    assert np.median(np.diff([seconds(m) for m in plant.setpoints[-15:]])) == pytest.approx(0.05, rel=0.25)
    assert_within_limits(plant.setpoints)

    # The new limits exclude what is being flown, and the minimum alone would be above the old maximum.
    since = len(plant.setpoints) - 1
    tighter = {"limits.airspeed.min": 21, "limits.airspeed.max": 24, "limits.roll.max": 0.05}
    assert all(result.successful for result in client.set(tighter))
    peer.until(lambda: plant.setpoints[-1].airspeed >= 21 and abs(plant.setpoints[-1].roll) <= 0.05, "the new limits")
    for old, new in itertools.pairwise(plant.setpoints[since:]):
        span = seconds(new) - seconds(old) + 1e-5
        assert abs(new.roll - old.roll) <= new.limits.roll.rate_max * span
        assert abs(new.roll_rate - old.roll_rate) <= new.limits.roll.acceleration_max * span
        assert abs(new.airspeed - old.airspeed) <= new.limits.airspeed.rate_max * span

    def last_told():
        ours = [event for event in events if event.node == f"{peer.namespace}/pimppi_node"]
        changed = ours[-1].changed_parameters if ours else []
        return {each.name: parameter_value_to_python(each.value) for each in changed}

    peer.until(lambda: last_told().keys() & tighter.keys(), "the event")
    assert last_told() == {**tighter, "limits.roll.min": -0.05}


def test_the_bridges_parameters_are_read_only(peer, start_ros):
    endpoint = f"udpin://127.0.0.1:{free_udp_port()}"
    states = peer.listen(AutopilotState, "autopilot_state")
    start_ros("pimppi_bridge", "-p", f"endpoint:={endpoint}")
    peer.until(lambda: states, "the bridge")
    client = Client(peer, "pimppi_bridge")
    assert client.get("endpoint") == [endpoint]
    names = client.ask("list_parameters").result.names
    assert all(each.read_only for each in client.ask("describe_parameters", names).descriptors)
    assert "read-only" in client.set({"setpoint_timeout": 1.0})[0].reason
