"""Listens to a fast topic for a long flight, at little cost.

rclpy takes over 2 ms for each message, half to wake and half to unpack it. Here they are taken in batches, and each is
unpacked only if it is looked at.
"""

from collections.abc import Sequence

from rclpy.callback_groups import CallbackGroup
from rclpy.event_handler import SubscriptionEventCallbacks
from rclpy.serialization import deserialize_message

PERIOD = 0.1  # s between batches


class Unattended(CallbackGroup):
    """Keeps a subscription from the executor."""

    def can_execute(self, _):
        return False


class Recording(Sequence):
    """Like the list of Peer.listen, it grows only while the test waits."""

    def __init__(self, peer, kind, topic):
        self.kind, self.messages = kind, []
        no_events = SubscriptionEventCallbacks(use_default_callbacks=False)
        self.subscription = peer.node.create_subscription(
            kind, topic, lambda _: None, 1000, callback_group=Unattended(), event_callbacks=no_events
        )

    def take(self):
        with self.subscription.handle:
            while taken := self.subscription.handle.take_message(self.kind, True):
                self.messages.append(taken[0])

    def __len__(self):
        return len(self.messages)

    def __getitem__(self, index):
        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        if isinstance(self.messages[index], bytes):
            self.messages[index] = deserialize_message(self.messages[index], self.kind)
        return self.messages[index]


def record(peer, *topics):
    """Takes pairs of a message type and a topic, and returns a recording of each."""
    recordings = [Recording(peer, *each) for each in topics]
    peer.node.create_timer(PERIOD, lambda: [each.take() for each in recordings])
    return recordings
