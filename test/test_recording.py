"""The live node's bags: three processes over real DDS and MAVLink, replayed bit for bit."""

import contextlib
import random
import signal
import socket
import threading
import time

from bags import pimppi, read_trace, replay
from geometry_msgs.msg import Point, PoseStamped
from peer import seconds
from pimppi_msgs.msg import AutopilotState, Obstacle, ObstacleArray, Setpoint, Status
from plant import Plant
from processes import free_udp_port
from pymavlink.dialects.v20 import common as mavlink
from test_parameters import Client

PX4_POSITION = 3


class Radio:
    """Carries MAVLink between the autopilot and the bridge, unevenly. A ground station shares it."""

    def __init__(self, bridge_port):
        self.bridge, self.autopilot = ("127.0.0.1", bridge_port), None
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.socket.bind(("127.0.0.1", 0))
        self.socket.settimeout(0.1)
        self.port = self.socket.getsockname()[1]
        self.open = True
        self.thread = threading.Thread(target=self.carry)
        self.thread.start()

    def carry(self):
        jitter = random.Random(1)
        while self.open:
            with contextlib.suppress(TimeoutError):
                data, sender = self.socket.recvfrom(4096)
                if jitter.random() < 0.02:
                    time.sleep(jitter.uniform(0, 0.03))
                if sender != self.bridge:
                    self.autopilot = sender
                self.socket.sendto(data, self.autopilot if sender == self.bridge else self.bridge)

    def set_mode(self, mode):
        station = mavlink.MAVLink(None, srcSystem=255, srcComponent=190)
        command = station.command_long_encode(1, 1, mavlink.MAV_CMD_DO_SET_MODE, 0, 1, mode, 0, 0, 0, 0, 0)
        self.socket.sendto(command.pack(station), self.autopilot)

    def close(self):
        self.open = False
        self.thread.join()
        self.socket.close()


def test_a_live_flight_replays_bit_for_bit(peer, start, start_ros, tmp_path):
    bag, port = tmp_path / "flight", free_udp_port()
    setpoints, states = peer.listen(Setpoint, "setpoint"), peer.listen(AutopilotState, "autopilot_state")
    status = peer.listen(Status, "status")
    node = start_ros("pimppi_node", "-p", f"record:={bag}", "-p", "samples:=256", "-p", "threads:=2")
    start_ros("pimppi_bridge", "-p", f"endpoint:=udpin://127.0.0.1:{port}")
    with contextlib.closing(Radio(port)) as radio:
        start("pimppi", "sitl", "--endpoint", f"udpout://127.0.0.1:{radio.port}")
        goals = peer.publisher(PoseStamped, "goal", subscriptions=2)
        goals.publish(peer.goal(0, 0, 100, frame="moon"))
        peer.until(lambda: status and status[-1].dropped, "the bad goal to be refused")
        goals.publish(peer.goal(600, 600, 100))
        balloon = Obstacle(id="balloon", position=Point(x=300.0, y=500.0, z=100.0), radius=30.0)
        spheres = peer.publisher(ObstacleArray, "obstacles", subscriptions=2)
        spheres.publish(peer.stamped(ObstacleArray(obstacles=[balloon])))
        peer.until(lambda: peer.call("engage").success, "engage to succeed")
        peer.catch_up(states, status, setpoints)
        peer.until(lambda: states[-1].engaged and status[-1].state == "flying", "flight")
        peer.until_more(setpoints, 50)
        assert Client(peer).set_atomically({"temperature": 3, "steps": 80}).successful
        peer.catch_up(setpoints)
        peer.until_more(setpoints, 50)
        radio.set_mode(PX4_POSITION)
        peer.until(lambda: states[-1].mode.lower() == "position" and status[-1].state == "standby", "the takeover")
        peer.until_more(setpoints, 25)
        assert node.stop(signal.SIGINT) == 0

    trace, report = tmp_path / "trace.csv", tmp_path / "report.html"
    result = replay(bag, "--check", "--set", "threads=1", "--trace", trace, "--report", report)
    assert (result["differing"], result["lost"], result["warnings"]) == (0, 0, [])
    # The replayed setpoints are also those that went over DDS.
    replayed = read_trace(trace)
    assert {(s.airspeed, s.roll, s.pitch) for s in setpoints} <= {
        tuple(r) for r in replayed[["airspeed", "roll", "pitch"]]
    }
    assert len(set(replayed["roll"])) > 100
    for event in "steps = 80", "refused a message: goal", "state: flying", "not engaged", "POSITION":
        assert event in report.read_text()
    assert "DIFFERS" in pimppi("replay", bag, "--check", "--set", "samples=128", status=1).stdout


def test_all_but_the_last_second_survives_a_kill(peer, start_ros, tmp_path):
    plant = Plant(peer)
    plant.held = False
    node = start_ros("pimppi_node", "-p", f"record:={tmp_path / 'flight'}", "-p", "samples:=128")

    def rolls_before(end):
        return {setpoint.roll for setpoint in plant.setpoints if seconds(setpoint) < end}

    peer.until(lambda: len(rolls_before(time.time() - 1)) > 100, "a flight to lose")
    killed = time.time()
    node.stop(signal.SIGKILL)

    result = replay(tmp_path / "flight", "--check", "--trace", tmp_path / "trace.csv")
    assert "cut short" in result["warnings"][0]
    kept = set(read_trace(tmp_path / "trace.csv")["roll"])
    assert kept >= rolls_before(killed - 1)
