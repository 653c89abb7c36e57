"""A lidar's driver, written from sensor_msgs/PointCloud2 and REP 103 alone. It sees the ground, a ridge and a mast."""

import array
import math
import sys

import numpy as np
import rclpy
from nav_msgs.msg import Odometry
from rclpy.qos import QoSProfile, ReliabilityPolicy, qos_profile_sensor_data
from sensor_msgs.msg import PointCloud2, PointField

ROWS, COLUMNS = 100, 1000
REACH = 350  # m
RAIN = 500  # returns in each cloud
TILT = 0.15  # rad, by which it looks down
LAYOUT = "intensity", "x", "y", "z"


def rotation(w, x, y, z):
    """Of a unit quaternion."""
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    return np.eye(3) + 2 * w * cross + 2 * cross @ cross


class Scene:
    """The ridge lies across a level unit vector, and its crest passes through a point. The mast has no top."""

    SLOPE = 0.5
    MAST_RADIUS = 0.5  # m

    def __init__(self, crest, across, mast):
        self.crest, self.mast = crest, mast
        self.faces = [np.array([*(side * self.SLOPE * across), 1.0]) / math.hypot(self.SLOPE, 1) for side in (-1, 1)]

    def over_ridge(self, points):
        return np.maximum(*((points - self.crest) @ face for face in self.faces))

    def beside_mast(self, points):
        return np.linalg.norm(points[..., :2] - self.mast, axis=-1) - self.MAST_RADIUS

    def ranges(self, origin, ways):
        """Takes unit vectors as three rows, and gives infinity where a beam meets nothing."""
        enters, leaves = np.zeros_like(ways[0]), np.full_like(ways[0], np.inf)
        for face in self.faces:
            closing = -sum(float(part) * way for part, way in zip(face, ways, strict=True))
            crossing = float((origin - self.crest) @ face) / closing
            enters = np.where(closing > 0, np.maximum(enters, crossing), enters)
            leaves = np.where(closing < 0, np.minimum(leaves, crossing), leaves)
        ground = np.where(ways[2] < 0, -float(origin[2]) / ways[2], np.inf)
        (x, y), level = (self.mast - origin[:2]).tolist(), ways[0] ** 2 + ways[1] ** 2
        along = (x * ways[0] + y * ways[1]) / level
        hits = (along > 0) & ((x * ways[1] - y * ways[0]) ** 2 < self.MAST_RADIUS**2 * level)
        return np.minimum(np.minimum(ground, np.where(enters < leaves, enters, np.inf)), np.where(hits, along, np.inf))


# Nothing lies along an axis, so that a swapped or mirrored one shows.
START, AHEAD = np.array([40.0, -70.0, 60.0]), np.array([0.8, 0.6, 0.0])
SCENE = Scene(crest=START + 260 * AHEAD + (0, 0, 5), across=AHEAD[:2], mast=(START + 340 * AHEAD)[:2])


class Lidar:
    """Publishes organised clouds of 120 by 40 degrees at 10 Hz, best-effort, in a frame of its own."""

    def __init__(self, node):
        up, left = np.meshgrid(np.linspace(-0.35, 0.35, ROWS), np.linspace(-1.05, 1.05, COLUMNS), indexing="ij")
        beams = np.cos(up) * np.cos(left), np.cos(up) * np.sin(left), np.sin(up)
        self.beams = np.array(beams, np.float32).reshape(3, -1)
        self.random = np.random.default_rng(1)
        self.odometry = None
        newest = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
        node.create_subscription(Odometry, "odometry", self.follow, newest)
        self.publisher = node.create_publisher(PointCloud2, "points", qos_profile_sensor_data)
        node.create_timer(0.1, self.scan)

    def follow(self, odometry):
        self.odometry = odometry

    def scan(self):
        if not self.odometry:
            return
        at, q = self.odometry.pose.pose.position, self.odometry.pose.pose.orientation
        turn = rotation(q.w, q.x, q.y, q.z) @ rotation(math.cos(TILT / 2), 0, math.sin(TILT / 2), 0)
        ways = np.einsum("ij,jk->ik", turn.astype(np.float32), self.beams)  # Unlike @, it starts no threads.
        with np.errstate(divide="ignore", invalid="ignore"):
            ranges = SCENE.ranges(np.array([at.x, at.y, at.z]), ways)
        drops = self.random.integers(len(ranges), size=RAIN)
        ranges[drops] = np.minimum(ranges[drops], 1 + self.random.exponential(20, RAIN))
        ranges[ranges > REACH] = np.nan
        points = np.ones((len(ranges), len(LAYOUT)), np.float32)
        points[:, 1:] = (self.beams * ranges).T

        cloud = PointCloud2(height=ROWS, width=COLUMNS, point_step=16, row_step=16 * COLUMNS)
        cloud.header.stamp, cloud.header.frame_id = self.odometry.header.stamp, "lidar"
        cloud.fields = [
            PointField(name=name, offset=4 * i, datatype=PointField.FLOAT32, count=1) for i, name in enumerate(LAYOUT)
        ]
        cloud.data = array.array("B", points.tobytes())
        self.publisher.publish(cloud)
        print("sent", flush=True)


if __name__ == "__main__":
    rclpy.init(args=sys.argv, signal_handler_options=rclpy.SignalHandlerOptions.NO)
    driver = rclpy.create_node("lidar")
    Lidar(driver)
    rclpy.spin(driver)
