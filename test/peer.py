"""The other side of the topics. It runs on the test's own thread, while the test waits."""

import os
import shutil
import time
from pathlib import Path

import pytest
import rclpy
from geometry_msgs.msg import Point, PoseStamped
from pimppi_msgs.msg import AutopilotState
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_srvs.srv import Trigger

ROOT = Path(__file__).parent.parent
PATIENCE = 30  # seconds; a loaded machine may be slow to start a program
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def data_file(name):
    path = Path(os.environ.get("PIMPPI_DATA", ROOT.parent / "shared" / "data")) / name
    if not path.exists():
        missing(f"needs {name} in the data folder (set PIMPPI_DATA)")
    return path


def need_tool(name):
    if not shutil.which(name):
        missing(f"needs {name}")


def missing(what):
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(what)


def xyz(point):
    return point.x, point.y, point.z


def seconds(message):
    return message.header.stamp.sec + message.header.stamp.nanosec * 1e-9


class Peer:
    def __init__(self, namespace):
        self.namespace = namespace
        self.node = rclpy.create_node("peer", namespace=namespace, start_parameter_services=False)
        self.executor = SingleThreadedExecutor()
        self.executor.add_node(self.node)

    def close(self):
        self.executor.shutdown()
        self.node.destroy_node()

    def listen(self, kind, topic):
        """Returns a list that grows by each message heard."""
        heard = []
        self.node.create_subscription(kind, topic, heard.append, 1000)
        return heard

    def sample(self, kind, topic, count=1):
        """Returns the last of the next so many messages, and listens no longer."""
        heard = []
        subscription = self.node.create_subscription(kind, topic, heard.append, count)
        self.until(lambda: len(heard) >= count, f"{count} of {topic}")
        self.node.destroy_subscription(subscription)
        return heard[-1]

    def publisher(self, kind, topic, qos=10, subscriptions=1):
        """Returns a publisher, once it has found that many subscriptions.

        A message that is sent only once must be latched, or wait for two of the node's: one is best-effort.
        """
        publisher = self.node.create_publisher(kind, topic, qos)
        self.until(lambda: publisher.get_subscription_count() >= subscriptions, f"a subscriber to {topic}")
        return publisher

    def stamped(self, message, frame="map"):
        message.header.stamp = self.node.get_clock().now().to_msg()
        message.header.frame_id = frame
        return message

    def goal(self, x, y, z, frame="map"):
        goal = self.stamped(PoseStamped(), frame)
        goal.pose.position = Point(x=float(x), y=float(y), z=float(z))
        return goal

    def call(self, service, kind=AutopilotState, topic="autopilot_state"):
        """Calls a service of the bridge's, or of the program that publishes another topic, once.

        DDS loses an answer that is sent before the server has found the client. But it announces a node's readers in
        order, so the bridge knows of the client once a subscription that was made after it has heard the bridge.
        """
        client = self.node.create_client(Trigger, service)
        self.sample(kind, topic)
        self.until(client.service_is_ready, f"the service {service}")
        answer = client.call_async(Trigger.Request())
        self.until(answer.done, f"an answer from {service}")
        self.node.destroy_client(client)
        return answer.result()

    def answer(self, ask, what):
        """Asks again after a silence: DDS loses an answer that is sent before the server has found the client."""
        asked = []
        for _ in range(PATIENCE // 5):
            asked.append(ask())
            deadline = time.monotonic() + 5
            self.until(lambda end=deadline: any(each.done() for each in asked) or time.monotonic() > end, what)
            for each in asked:
                if each.done():
                    return each.result()
        raise AssertionError(f"no answer from {what}")

    def until(self, condition, what, patience=PATIENCE):
        deadline = time.monotonic() + patience
        while not condition():
            assert time.monotonic() < deadline, f"waited {patience} s in vain for {what}"
            self.executor.spin_once(timeout_sec=0.05)

    def until_more(self, heard, count):
        wanted = len(heard) + count
        self.until(lambda: len(heard) >= wanted, f"{count} more messages")

    def catch_up(self, *topics, delay=0):
        """Waits for a message on each that is stamped after now. On a slow machine the last one heard may be old."""
        now = time.time() + delay
        self.until(lambda: all(heard and seconds(heard[-1]) > now for heard in topics), "fresh messages")

    def until_logged(self, program, words):
        """A program writes its log on a thread of its own, so a line may come after the message that tells the same."""
        self.until(lambda: words in program.output(), f"{words!r} in the log")

    def diagnosis(self, heard, part):
        """Returns the newest word of this namespace's node on one of its parts, or None."""
        name = f"{self.namespace[1:]}/pimppi_node: {part}"
        return next((item for array in reversed(heard) for item in array.status if item.name == name), None)
