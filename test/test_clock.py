"""use_sim_time, with a clock that runs, pauses and loops as `ros2 bag play --clock --loop` does."""

import time

import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from peer import seconds
from pimppi_msgs.msg import Status
from plant import Plant, assert_within_limits
from rclpy.qos import qos_profile_sensor_data
from rclpy.time import Time
from rosgraph_msgs.msg import Clock

STEP = 20_000_000  # ns, the node's period
BEGINNING = 1_700_000_000 * 10**9


def test_a_clock_drives_the_node_across_a_pause_and_a_loop(peer, start_ros):
    plant = Plant(peer)
    plant.timer.cancel()
    status, diagnostics = peer.listen(Status, "status"), peer.listen(DiagnosticArray, "/diagnostics")
    start_ros("pimppi_node", "-p", "use_sim_time:=true", "-p", "samples:=256")
    clock = peer.publisher(Clock, "/clock", qos_profile_sensor_data)

    def silent():
        planner = peer.diagnosis(diagnostics, "planner")
        return planner and planner.level == DiagnosticStatus.STALE and "/clock" in planner.message

    def tick(now, with_odometry=True):
        """Repeats the time, as a paused player does, until the node has ticked at it."""
        stamp = Time(nanoseconds=now).to_msg()
        if with_odometry:
            odometry = plant.odometry()
            odometry.header.stamp = stamp
            plant.publisher.publish(odometry)

        def ticked():
            clock.publish(Clock(clock=stamp))
            return status and status[-1].header.stamp == stamp

        peer.until(ticked, f"a tick at {now} ns")
        return status[-1].state

    def play(now, ticks):
        """Plays until the node has planned that many times in a row."""
        planned = 0
        for _ in range(1000):
            now += STEP
            planned = planned + 1 if tick(now) == "circling" else 0
            if planned == ticks:
                return now
        pytest.fail(f"the node does not plan: {status[-1].reason}")

    peer.until(silent, "a complaint about the clock")
    assert not status

    now = play(BEGINNING, 20)
    count, diagnostics[:] = len(status), []
    resume = time.monotonic() + 1  # twice timeouts.odometry
    peer.until(lambda: tick(now, with_odometry=False) and time.monotonic() > resume and silent(), "a pause")
    assert len(status) == count
    assert tick(now + STEP, with_odometry=False) == "circling"
    now = play(now + STEP, 20)
    assert_within_limits(plant.setpoints)

    assert tick(now + 30 * 10**9, with_odometry=False) == "stale"
    play(now + 30 * 10**9, 5)
    now = play(BEGINNING, 20)
    peer.until(lambda: seconds(plant.setpoints[-1]) == seconds(status[-1]), "the last setpoint")
    assert now < BEGINNING + 10 * 10**9
    assert_within_limits(plant.setpoints[-20:])
