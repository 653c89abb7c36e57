"""The operator of test_services.py: waits for a node that is ready, on an aircraft that the bridge has not taken."""

import time

import rclpy
from pimppi_msgs.msg import AutopilotState, Status
from std_srvs.srv import Trigger

rclpy.init()
node = rclpy.create_node("operator")
# Readers are announced in order, so a bridge that is heard below knows where to send its answer.
release = node.create_client(Trigger, "release")
states, statuses = [], []
node.create_subscription(AutopilotState, "autopilot_state", states.append, 100)
node.create_subscription(Status, "status", statuses.append, 100)
deadline = time.monotonic() + 90


def until(condition, what):
    while not condition():
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        rclpy.spin_once(node, timeout_sec=0.1)


until(lambda: states and states[-1].connected, "the bridge")
until(lambda: sum(status.state == "standby" for status in statuses) > 150, "the node to stand by")
assert not any(state.engaged for state in states)
until(release.service_is_ready, "the bridge's services")
until(release.call_async(Trigger.Request()).done, "the bridge's answer")
