"""The demo's ROS 2 client. It does what a user would: sends obstacles and a goal, engages, and watches."""

import bisect
import contextlib
import csv
import math
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import rclpy
from geometry_msgs.msg import Point, PoseStamped, Vector3
from nav_msgs.msg import Odometry
from pimppi_msgs.msg import AutopilotState, Obstacle, ObstacleArray, Setpoint, Status
from processes import Program
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_srvs.srv import Trigger

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
PATIENCE = 30  # s
NEAR_ENOUGH = 70  # m from the goal, to end early; with the default limits the aircraft circles it at 58 m
PROGRESS_INTERVAL = 5  # s


class FlightError(Exception):
    def __init__(self, message: str, status: int = 1) -> None:
        super().__init__(message)
        self.status = status


def enu(ned: dict[str, float]) -> dict[str, float]:
    return {"x": float(ned.get("east", 0)), "y": float(ned.get("north", 0)), "z": -float(ned.get("down", 0))}


def nanoseconds(message: Any) -> int:
    return int(message.header.stamp.sec * 10**9 + message.header.stamp.nanosec)


class GroundStation:
    def __init__(self, interrupts: Sequence[int] = ()) -> None:
        """Any wait ends with KeyboardInterrupt once there is a signal in interrupts."""
        self.interrupts = interrupts
        rclpy.init(args=[], signal_handler_options=rclpy.SignalHandlerOptions.NO)
        self.node = rclpy.create_node("ground_station")
        self.executor = SingleThreadedExecutor()
        self.executor.add_node(self.node)
        self.programs: list[Program] = []
        self.goal = PoseStamped()
        # DDS loses an answer that is sent before the server has found the client. It announces readers in order,
        # so a bridge that is heard on the topics below knows of this one.
        self.engage_service = self.node.create_client(Trigger, "engage")
        self.odometry = self.listen(Odometry, "odometry")
        self.setpoints = self.listen(Setpoint, "setpoint")
        self.status = self.listen(Status, "status")
        self.autopilot = self.listen(AutopilotState, "autopilot_state")
        self.goals = self.node.create_publisher(PoseStamped, "goal", LATCHED)
        self.obstacles = self.node.create_publisher(ObstacleArray, "obstacles", LATCHED)

    def close(self) -> None:
        self.node.destroy_node()
        rclpy.shutdown()

    def listen(self, kind: type, topic: str) -> list[Any]:
        heard: list[Any] = []
        self.node.create_subscription(kind, topic, heard.append, 1000)
        return heard

    def watch(self, program: Program) -> None:
        """Makes any wait fail if the program ends."""
        self.programs.append(program)

    def start(self, stack: contextlib.ExitStack, logs: Path, *command: str) -> Program:
        """Starts and watches a program, which ends with the stack."""
        program = stack.enter_context(Program(list(command), logs / f"{command[0]}.log"))
        self.watch(program)
        return program

    def until(self, condition: Callable[[], object], what: str, patience: float = PATIENCE) -> None:
        deadline = time.monotonic() + patience
        while not condition():
            if self.interrupts:
                raise KeyboardInterrupt
            for program in self.programs:
                if (status := program.process.poll()) is not None:
                    raise FlightError(f"{program.name} ended early:\n{program.output()}", 2 if status == 2 else 1)
            if time.monotonic() > deadline:
                raise FlightError(f"waited {patience:g} s in vain for {what}")
            self.executor.spin_once(timeout_sec=0.05)

    def await_programs(self) -> None:
        self.until(lambda: self.status, "pimppi_node")
        self.until(lambda: self.autopilot and self.engage_service.service_is_ready(), "pimppi_bridge")

    def brief(self, scenario: dict[str, Any]) -> None:
        """Latches the obstacles and the goal, and waits until the node follows the aircraft."""
        self.until(lambda: self.odometry and self.autopilot[-1].connected, "the autopilot")
        spheres = ObstacleArray(source="demo")
        for item in scenario.get("obstacles", []):
            position, velocity = Point(**enu(item)), Vector3(**enu(item.get("velocity", {})))
            spheres.obstacles.append(Obstacle(position=position, velocity=velocity, radius=float(item["radius"])))
        self.goal.pose.position = Point(**enu(scenario["goal"]))
        for publisher, message in (self.obstacles, spheres), (self.goals, self.goal):
            message.header.frame_id = "map"
            publisher.publish(message)
            self.until(publisher.get_subscription_count, f"pimppi_node to take {publisher.topic_name}")
        self.until(lambda: self.status[-1].state == "standby", "pimppi_node to stand by")
        self.await_setpoints()
        self.until(lambda: self.autopilot[-1].hold_radius, "the autopilot's parameters")

    def await_setpoints(self) -> None:
        wanted = len(self.setpoints) + 10
        self.until(lambda: len(self.setpoints) >= wanted, "setpoints")

    def ask_to_engage(self) -> Any:
        answer = self.engage_service.call_async(Trigger.Request())
        self.until(answer.done, "an answer to engage")
        return answer.result()

    def engage(self) -> None:
        deadline = time.monotonic() + PATIENCE
        # The bridge may find the node later than we did, and does not say when it has.
        while (answer := self.ask_to_engage()).message.startswith("no setpoint") and time.monotonic() < deadline:
            self.await_setpoints()
        if not answer.success:
            raise FlightError(f"the bridge did not engage: {answer.message}")
        self.until(lambda: self.autopilot[-1].engaged and self.status[-1].state == "flying", "the node to fly")

    def distance(self) -> float:
        at, goal = self.odometry[-1].pose.pose.position, self.goal.pose.position
        return math.dist((at.x, at.y, at.z), (goal.x, goal.y, goal.z))

    def fly(self, duration: float) -> None:
        """Watches until the aircraft is at the goal, or the time is up."""
        began = time.monotonic()
        next_word = 0.0

        def over() -> bool:
            nonlocal next_word
            elapsed = time.monotonic() - began
            if not self.autopilot[-1].engaged:
                raise FlightError(f"the bridge handed back after {elapsed:.1f} s: {self.autopilot[-1].reason}")
            if elapsed >= next_word:
                print(f"{elapsed:4.0f} s {self.distance():6.0f} m to the goal", file=sys.stderr)
                next_word += PROGRESS_INTERVAL
            return elapsed >= duration or self.distance() < NEAR_ENOUGH

        self.until(over, "the end of the flight", duration + PATIENCE)

    def write_trace(self, path: Path) -> None:
        """Writes each setpoint since the engagement, with the first odometry at or after its time."""
        # Until the node first hears the bridge, it takes itself as engaged, and says "flying" too.
        engaged = next(nanoseconds(state) for state in self.autopilot if state.engaged)
        began = next(
            nanoseconds(said) for said in self.status if said.state == "flying" and nanoseconds(said) >= engaged
        )
        fixes = [nanoseconds(message) for message in self.odometry]
        with path.open("w", newline="") as file:
            trace = csv.writer(file)
            trace.writerow(["t", "north", "east", "down", "yaw", "airspeed", "roll", "pitch"])
            for setpoint in self.setpoints:
                if began <= (now := nanoseconds(setpoint)) <= fixes[-1]:
                    pose = self.odometry[bisect.bisect_left(fixes, now)].pose.pose
                    at, q = pose.position, pose.orientation
                    nose_east, nose_north = 1 - 2 * (q.y**2 + q.z**2), 2 * (q.x * q.y + q.w * q.z)
                    state = at.y, at.x, -at.z, math.atan2(nose_east, nose_north)
                    commands = setpoint.airspeed, setpoint.roll, setpoint.pitch
                    trace.writerow([f"{(now - began) / 1e9:.9f}", *state, *commands])
