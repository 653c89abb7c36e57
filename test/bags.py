"""Runs pimppi, and writes bags with the rosbags package, which shares no code with it."""

import json
import math
import subprocess

import numpy as np
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore

TYPES = get_typestore(Stores.ROS2_JAZZY)
EPOCH = 1_700_000_000 * 10**9
SPEED = 16.0  # m/s, to the east
RATE = 10  # Hz


def pimppi(*arguments, status=0):
    done = subprocess.run(["pimppi", *map(str, arguments)], capture_output=True, text=True, timeout=300, check=False)
    assert done.returncode == status, done.stdout + done.stderr
    return done


def replay(bag, *options, status=0):
    return json.loads(pimppi("replay", bag, "--json", *options, status=status).stdout)


def make(kind, *fields):
    package, name = kind.split("/")
    return TYPES.types[f"{package}/msg/{name}"](*fields)


def header(stamp):
    return make("std_msgs/Header", make("builtin_interfaces/Time", *divmod(stamp, 10**9)), "map")


def pose(x, y):
    return make(
        "geometry_msgs/Pose", make("geometry_msgs/Point", x, y, 100.0), make("geometry_msgs/Quaternion", 0, 0, 0, 1)
    )


def odometry(tick):
    stamp, covariance = EPOCH + tick * 10**9 // RATE, np.zeros(36)
    linear, angular = make("geometry_msgs/Vector3", SPEED, 0, 0), make("geometry_msgs/Vector3", 0, 0, 0)
    return stamp, make(
        "nav_msgs/Odometry",
        header(stamp),
        "base_link",
        make("geometry_msgs/PoseWithCovariance", pose(SPEED * tick / RATE, 0.0), covariance),
        make("geometry_msgs/TwistWithCovariance", make("geometry_msgs/Twist", linear, angular), covariance),
    )


def goal_to_the_north():
    return EPOCH, make("geometry_msgs/PoseStamped", header(EPOCH), pose(0.0, 2000.0))


def write_bag(path, topics, storage="MCAP", compression="NONE"):
    """Writes one topic after another, so that the file is not in order of time."""
    writer = Writer(path, version=9, storage_plugin=StoragePlugin[storage])
    writer.set_compression(CompressionMode[compression], CompressionFormat.ZSTD)
    with writer:
        for topic, messages in topics.items():
            kind = messages[0][1].__msgtype__
            connection = writer.add_connection(topic, kind, typestore=TYPES)
            for stamp, message in messages:
                writer.write(connection, stamp, TYPES.serialize_cdr(message, kind))
    return path


def read_trace(path):
    return np.genfromtxt(path, delimiter=",", names=True, filling_values=math.nan)
