"""An aircraft written from REP 103 and the comments of Setpoint.msg alone: x east, y north, z up."""

import math
import time

import numpy as np
from geometry_msgs.msg import Point, Quaternion, Vector3
from nav_msgs.msg import Odometry, Path
from peer import xyz
from pimppi_msgs.msg import Setpoint
from rclpy.qos import qos_profile_sensor_data

GRAVITY = 9.81
LAG = 0.15  # s


def quaternion(roll, pitch, yaw):
    """Of turns about the fixed axes x, y and z, in that order."""
    (cr, cp, cy), (sr, sp, sy) = (map(f, (roll / 2, pitch / 2, yaw / 2)) for f in (math.cos, math.sin))
    return Quaternion(
        w=cr * cp * cy + sr * sp * sy,
        x=sr * cp * cy - cr * sp * sy,
        y=cr * sp * cy + sr * cp * sy,
        z=cr * cp * sy - sr * sp * cy,
    )


class Plant:
    """Publishes odometry at 50 Hz and, unless it is held, flies the newest setpoint."""

    def __init__(self, peer, position=(0, 0, 100), yaw=0.0, topic="odometry", qos=qos_profile_sensor_data):
        self.peer = peer
        self.position = np.array(position, float)
        self.yaw = yaw  # counter-clockwise from east
        self.flown = np.array([16.0, 0.0, 0.0])  # airspeed, bank to the right, climb angle
        self.held = True
        self.track = []
        self.setpoints = peer.listen(Setpoint, "setpoint")
        self.publisher = peer.node.create_publisher(Odometry, topic, qos)
        self.time = time.monotonic()
        self.timer = peer.node.create_timer(0.02, self.step)

    def step(self):
        before, self.time = self.time, time.monotonic()
        if not self.held and self.setpoints:
            self.fly(self.setpoints[-1], min(self.time - before, 0.1))
        self.publisher.publish(self.odometry())

    def fly(self, setpoint, step):
        told = np.array([setpoint.airspeed, setpoint.roll, setpoint.pitch])
        self.flown += (told - self.flown) * (1 - math.exp(-step / LAG))
        speed, bank, climb = self.flown
        self.yaw -= GRAVITY * math.tan(bank) / speed * step
        direction = math.cos(climb) * math.cos(self.yaw), math.cos(climb) * math.sin(self.yaw), math.sin(climb)
        self.position = self.position + speed * step * np.array(direction)
        self.track.append(self.position)

    def odometry(self):
        speed, bank, climb = self.flown
        message = self.peer.stamped(Odometry(child_frame_id="base_link"))
        message.pose.pose.position = Point(**dict(zip("xyz", self.position.tolist(), strict=True)))
        # With y to the left, a positive turn about y lowers the nose.
        message.pose.pose.orientation = quaternion(bank, -climb, self.yaw)
        message.twist.twist.linear = Vector3(x=float(speed))
        return message


def fresh_plan(peer):
    return np.array([xyz(p.pose.position) for p in peer.sample(Path, "plan", 25).poses])


def assert_within_limits(setpoints):
    times = np.array([m.header.stamp.sec * 10**9 + m.header.stamp.nanosec for m in setpoints])
    for channel in "airspeed", "roll", "pitch":
        bounds = getattr(setpoints[0].limits, channel)
        values = np.array([getattr(m, channel) for m in setpoints])
        rates = np.diff(values) / (np.diff(times) * 1e-9)
        accelerations = 2 * np.diff(rates) / ((times[2:] - times[:-2]) * 1e-9)
        for series, low, high in [
            (values, bounds.min, bounds.max),
            (rates, bounds.rate_min, bounds.rate_max),
            (np.array([getattr(m, f"{channel}_rate") for m in setpoints]), bounds.rate_min, bounds.rate_max),
            (accelerations, bounds.acceleration_min, bounds.acceleration_max),
        ]:
            assert low - 1e-9 <= series.min() and series.max() <= high + 1e-9, channel
