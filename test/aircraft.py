"""A simulated aircraft with the bridge and the node on it, and a ground station on a second link."""

import contextlib
import math
import os
import queue
import struct
import threading
import time

os.environ["MAVLINK20"] = "1"  # pymavlink reads it when it is imported

from batches import record
from nav_msgs.msg import Odometry
from peer import LATCHED, PATIENCE
from pimppi_msgs.msg import AirData, AutopilotState, Origin, Setpoint, Status
from pymavlink import mavutil
from pymavlink.dialects.v20 import ardupilotmega as mavlink

MODES = {
    "px4": {
        "control": 0x00060000,
        "hold": 0x03040000,
        "failsafe": 0x03040000,
        "pilot": 0x05040000,
        "mission": 0x04040000,
    },
    "ardupilot": {"control": 15, "hold": 12, "failsafe": 11, "pilot": 11, "mission": 10},
}
HOLD_NAMES = {"px4": "HOLD", "ardupilot": "LOITER"}


class Station:
    """pymavlink, as a person's ground station. It knows nothing of what the bridge says."""

    def __init__(self, address, firmware):
        self.firmware = firmware
        self.link = mavutil.mavlink_connection(f"udpin:{address}", source_system=255, dialect="ardupilotmega")
        self.system = None
        self.modes = []  # of each heartbeat
        self.latest = {}  # the autopilot's message of each kind
        self.listeners = []  # each is given every message, on the reading thread
        self.answers = queue.Queue()
        self.closing = False
        self.reader = threading.Thread(target=self.read, daemon=True)
        self.reader.start()

    def close(self):
        self.closing = True
        self.reader.join()
        self.link.close()

    def read(self):
        while not self.closing:
            message = self.link.recv_match(blocking=True, timeout=0.2)
            if message is None:
                continue
            for listener in self.listeners:
                listener(message)
            if message.get_srcComponent() != 1:
                continue
            self.latest[message.get_type()] = message
            if message.get_type() == "HEARTBEAT":
                self.system = message.get_srcSystem()
                self.modes.append(message.custom_mode)
            elif message.get_type() in ("PARAM_VALUE", "MISSION_REQUEST", "MISSION_REQUEST_INT", "MISSION_ACK"):
                self.answers.put(message)

    def in_mode(self, name):
        return self.modes[-1:] == [MODES[self.firmware][name]]

    def switch(self, name):
        mode = MODES[self.firmware][name]
        numbers = (mode >> 16 & 0xFF, mode >> 24) if self.firmware == "px4" else (mode, 0)
        self.command(mavlink.MAV_CMD_DO_SET_MODE, 1, *numbers)

    def ask_for(self, name, hertz):
        self.command(mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, getattr(mavlink, f"MAVLINK_MSG_ID_{name}"), 1e6 / hertz)

    def converse(self, opening, hear):
        """Sends the opening again after each silence, until hear returns true for an answer."""
        while not self.answers.empty():
            self.answers.get()
        deadline = time.monotonic() + PATIENCE
        while time.monotonic() < deadline:
            opening()
            with contextlib.suppress(queue.Empty):
                while not hear(self.answers.get(timeout=2)):
                    pass
                return
        raise AssertionError("the autopilot did not answer the ground station")

    def has(self, name):
        self.link.mav.param_request_read_send(self.system, 1, name.encode(), -1)
        with contextlib.suppress(queue.Empty):
            while getattr(self.answers.get(timeout=3), "param_id", None) != name:
                pass
            return True
        return False

    def command(self, command, *params):
        self.link.mav.command_long_send(self.system, 1, command, 0, *(*params, *[0] * 7)[:7])

    def set_integer(self, name, value):
        kind = mavlink.MAV_PARAM_TYPE_INT32 if self.firmware == "px4" else mavlink.MAV_PARAM_TYPE_REAL32
        sent = struct.unpack("f", struct.pack("i", value))[0] if self.firmware == "px4" else value
        self.converse(
            lambda: self.link.mav.param_set_send(self.system, 1, name.encode(), sent, kind),
            lambda m: m.get_type() == "PARAM_VALUE" and (m.param_id, m.param_value) == (name, sent),
        )

    def upload(self, kind, items):
        """Each item is a command, a frame, its first parameters, and a latitude, a longitude and an altitude."""

        def hear(message):
            if message.get_type().startswith("MISSION_REQUEST"):
                command, frame, params, latitude, longitude, altitude = items[message.seq]
                place = round(latitude * 1e7), round(longitude * 1e7), altitude
                self.link.mav.mission_item_int_send(
                    self.system, 1, message.seq, frame, command, 0, 1, *(*params, 0, 0, 0, 0)[:4], *place, kind
                )
            if message.get_type() != "MISSION_ACK" or message.target_system != 255:
                return False
            # An autopilot that runs faster than we answer asks twice, or gives up.
            if message.type in (mavlink.MAV_MISSION_INVALID_SEQUENCE, mavlink.MAV_MISSION_OPERATION_CANCELLED):
                return False
            assert message.type == mavlink.MAV_MISSION_ACCEPTED, message
            return True

        self.converse(lambda: self.link.mav.mission_count_send(self.system, 1, len(items), kind), hear)


class Watched:
    """An aircraft as its topics show it."""

    def __init__(self, peer):
        self.peer = peer
        self.states = peer.listen(AutopilotState, "autopilot_state")
        self.odometry, self.air, self.setpoints, self.status = record(
            peer, (Odometry, "odometry"), (AirData, "air_data"), (Setpoint, "setpoint"), (Status, "status")
        )
        self.origins = []
        peer.node.create_subscription(Origin, "origin", self.origins.append, LATCHED)

    def engage(self):
        self.peer.until(lambda: self.peer.call("engage").success or self.wait(0.5), "engage to succeed")
        self.peer.catch_up(self.states, self.status, self.odometry, self.setpoints)
        self.peer.until(lambda: self.states[-1].engaged and self.status[-1].state != "standby", "the node to fly")

    def refusal(self, cause):
        """Returns the answer to engage that names a cause. Others come first while the bridge is finding the node."""
        answers = []

        def named():
            answers.append(self.peer.call("engage"))
            assert not answers[-1].success
            return cause in answers[-1].message or self.wait(0.2)

        self.peer.until(named, f"engage to be refused for {cause!r}")
        return answers[-1].message

    def wait(self, duration):
        end = time.monotonic() + duration
        self.peer.until(lambda: time.monotonic() > end, "time to pass", duration + PATIENCE)

    def frame(self):
        """Returns what turns metres ahead of the aircraft as it is now, and to its right, into east and north."""
        self.peer.catch_up(self.odometry)
        pose = self.odometry[-1].pose.pose
        at, q = pose.position, pose.orientation
        heading = math.atan2(2 * (q.x * q.y + q.w * q.z), 1 - 2 * (q.y**2 + q.z**2))
        east, north = math.cos(heading), math.sin(heading)
        return lambda ahead, right, up=0: (
            at.x + ahead * east + right * north,
            at.y + ahead * north - right * east,
            at.z + up,
        )

    def on_earth(self, point):
        """Flat, which is within centimetres a kilometre or two from the origin."""
        origin = self.origins[-1]
        latitude = origin.latitude + math.degrees(point[1] / origin.earth_radius)
        across = origin.earth_radius * math.cos(math.radians((origin.latitude + latitude) / 2))
        return latitude, origin.longitude + math.degrees(point[0] / across), origin.altitude + point[2]


class Aircraft(Watched):
    """Runs the bridge and the node on an autopilot that is flying already."""

    def __init__(self, peer, start_ros, station, endpoint, *node_options, hold=True, spheres=True):
        super().__init__(peer)
        self.adsb = ("-p", "adsb.radius:=40") if spheres else ()
        self.start_ros, self.station, self.endpoint = start_ros, station, endpoint
        self.start_node(*node_options)
        self.start_bridge()
        peer.until(lambda: self.odometry and self.air and self.states and station.modes, "the aircraft")
        peer.until(lambda: self.setpoints and self.status, "the node")
        peer.until(lambda: self.origins and self.origins[-1].has_home, "the origin")
        if hold:
            self.switch("hold")

    def start_bridge(self, *arguments):
        self.bridge = self.start_ros("pimppi_bridge", "-p", f"endpoint:={self.endpoint}", *self.adsb, *arguments)

    def start_node(self, *arguments):
        self.node = self.start_ros("pimppi_node", "-p", "rate:=20", "-p", "limits.roll.max:=0.6", *arguments)

    def switch(self, name):
        self.station.switch(name)
        heard = len(self.station.modes)
        self.peer.until(lambda: len(self.station.modes) > heard and self.station.in_mode(name), f"the {name} mode")
        self.peer.catch_up(self.states)

    def holding(self):
        return self.states[-1].mode == HOLD_NAMES[self.station.firmware] and not self.states[-1].engaged
