"""End-to-end tests: the built programs as real processes, with rclpy and pymavlink as independent peers."""

import contextlib
import itertools

import pytest
import rclpy
from peer import Peer
from pimppi_msgs.msg import Status
from plant import Plant
from processes import Program, private_domain


@pytest.fixture(scope="session", autouse=True)
def ros(tmp_path_factory):
    with private_domain(tmp_path_factory.mktemp("ros-logs")):
        rclpy.init(signal_handler_options=rclpy.SignalHandlerOptions.NO)
        yield
        rclpy.shutdown()


@pytest.fixture(scope="session")
def namespaces():
    return (f"/uav{number}" for number in itertools.count(1))


@pytest.fixture
def peer(namespaces):
    """An rclpy node, in a namespace that no other test uses."""
    with contextlib.closing(Peer(next(namespaces))) as made:
        yield made


@pytest.fixture
def start(tmp_path):
    """Starts a program. It ends with the test, and its output shows if the test fails."""
    programs = []

    def start_program(*command):
        programs.append(Program([str(word) for word in command], tmp_path / f"program-{len(programs)}.log"))
        return programs[-1]

    yield start_program
    for program in reversed(programs):
        program.stop()
        print(f"--- {program.name}\n{program.output()}")


@pytest.fixture
def start_ros(start, peer):
    """Starts the node or the bridge in the peer's namespace."""
    return lambda name, *options: start(name, "--ros-args", "-r", f"__ns:={peer.namespace}", *options)


@pytest.fixture
def plant(peer):
    return Plant(peer)


@pytest.fixture
def status(peer, plant, start_ros):
    """What the node says, from the time that it circles for want of a goal."""
    heard = peer.listen(Status, "status")
    start_ros("pimppi_node")
    peer.until(lambda: plant.setpoints and heard and heard[-1].state == "circling", "the node to circle")
    return heard
