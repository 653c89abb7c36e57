"""Short flights, each laid out from wherever the aircraft happens to be, and what they are judged by."""

import math
import time

import numpy as np
from aircraft import mavlink
from geometry_msgs.msg import Point, PoseStamped
from peer import LATCHED, seconds, xyz
from pimppi_msgs.msg import Obstacle, ObstacleArray

LEAST_CLEARANCE = 3  # m
MOST_AIRSPEED_ERROR = 1  # m/s, RMS
ARRIVED = 60  # m
LONGEST_FLIGHT = 120  # s


class Scene:
    """Places are metres ahead, to the right and up. Each hazard gives its distance from a point at a time."""

    def __init__(self, aircraft):
        self.aircraft, self.peer = aircraft, aircraft.peer
        self.place = aircraft.frame()
        self.began = time.time()
        self.hazards, self.stops = [], []

    def spheres(self, *spheres):
        array = self.peer.stamped(ObstacleArray(source="scene"))
        for *place, radius in spheres:
            x, y, z = centre = self.place(*place)
            array.obstacles.append(Obstacle(position=Point(x=x, y=y, z=z), radius=float(radius)))
            self.hazards.append(lambda point, _, centre=centre, radius=radius: math.dist(point, centre) - radius)
        self.peer.node.create_publisher(ObstacleArray, "obstacles", LATCHED).publish(array)

    def goal(self, *place):
        self.stops = [self.place(*place)]
        self.peer.node.create_publisher(PoseStamped, "goal", LATCHED).publish(self.peer.goal(*self.stops[0]))

    def transponder(self, start, end, speed, radius):
        """Another aircraft, of which only the autopilot is told. Returns where it is at a time."""
        start, end = np.array(self.place(*start)), np.array(self.place(*end))
        velocity = (end - start) / np.linalg.norm(end - start) * speed
        heading = round(math.degrees(math.atan2(velocity[0], velocity[1])) * 100) % 36000

        def at(now):
            return start + velocity * (now - self.began)

        def report():
            latitude, longitude, altitude = self.aircraft.on_earth(at(time.time()))
            place = round(latitude * 1e7), round(longitude * 1e7), 1, round(altitude * 1e3)
            self.aircraft.station.link.mav.adsb_vehicle_send(
                0xABCDEF, *place, heading, speed * 100, 0, b"TEST", 1, 0, 15, 0
            )

        self.peer.node.create_timer(0.5, report)
        self.hazards.append(lambda point, now: math.dist(point, at(now)) - radius)
        return at

    def fence(self, box, reach):
        """A rectangle to stay out of, inside a circle, uploaded to the autopilot and downloaded by the bridge."""
        near, far, left, right = box
        corners = [self.place(*corner) for corner in ((near, left), (near, right), (far, right), (far, left))]
        centre, frame = self.place(0, 0), mavlink.MAV_FRAME_GLOBAL
        vertex, circle = mavlink.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_EXCLUSION, mavlink.MAV_CMD_NAV_FENCE_CIRCLE_INCLUSION
        items = [(vertex, frame, [4], *self.aircraft.on_earth(corner)) for corner in corners]
        self.aircraft.station.upload(
            mavlink.MAV_MISSION_TYPE_FENCE, [*items, (circle, frame, [reach], *self.aircraft.on_earth(centre))]
        )
        answer = self.peer.call("download_fence")
        assert answer.success, answer.message
        axes = np.subtract([self.place(1, 0), self.place(0, 1)], centre)

        def clearance(point, _):
            ahead, across = axes @ np.subtract(point, centre)
            outside = math.hypot(max(near - ahead, ahead - far, 0), max(left - across, across - right, 0))
            return min(outside, reach - math.hypot(ahead, across))

        self.hazards.append(clearance)

    def united_circles(self, radius, *places):
        """Two or more to stay inside, uploaded to the autopilot."""
        centres = [self.place(*place) for place in places]
        kind = mavlink.MAV_CMD_NAV_FENCE_CIRCLE_INCLUSION, mavlink.MAV_FRAME_GLOBAL, [radius]
        items = [(*kind, *self.aircraft.on_earth(centre)) for centre in centres]
        self.aircraft.station.upload(mavlink.MAV_MISSION_TYPE_FENCE, items)
        self.hazards.append(lambda point, _: radius - min(math.dist(point[:2], centre[:2]) for centre in centres))

    def gorge(self, path, floor):
        """Writes an elevation grid of a gorge that closes ahead, 60 m under the aircraft, with walls of 2 in 1."""
        start = np.array(self.place(0, 0))
        axes = np.subtract([self.place(1, 0), self.place(0, 1)], start)[:, :2]

        def ground(east, north):
            ahead, across = axes @ (east - start[0], north - start[1])
            return start[2] - 60 + min(2 * max(abs(across) - 400 * (1 - max(ahead, 0) / 1000), 0), 250)

        posts = range(-1600, 1601, 10)
        rows = (" ".join(f"{ground(start[0] + x, start[1] + y):.2f}" for x in posts) for y in reversed(posts))
        corner = f"xllcenter {start[0] + posts[0]}\nyllcenter {start[1] + posts[0]}"
        path.write_text(f"ncols {len(posts)}\nnrows {len(posts)}\n{corner}\ncellsize 10\n" + "\n".join(rows) + "\n")
        self.hazards.append(lambda point, _: point[2] - ground(*point[:2]) - floor)

    def mission(self, *places):
        """Heights above home, uploaded to the autopilot and downloaded by the bridge."""
        self.stops = [self.place(*place) for place in places]
        home = self.aircraft.origins[-1].home.z
        kind = mavlink.MAV_CMD_NAV_WAYPOINT, mavlink.MAV_FRAME_GLOBAL_RELATIVE_ALT, []
        items = [(*kind, *self.aircraft.on_earth(stop)[:2], stop[2] - home) for stop in self.stops]
        # ArduPlane keeps home as item 0.
        self.aircraft.station.upload(
            mavlink.MAV_MISSION_TYPE_MISSION, items[: self.aircraft.station.firmware == "ardupilot"] + items
        )
        answer = self.peer.call("download_mission")
        assert answer.success, answer.message
        assert f"{len(places)} waypoints" in answer.message

    def clearance(self):
        track = [(xyz(m.pose.pose.position), seconds(m)) for m in self.aircraft.odometry if seconds(m) > self.began]
        return min(hazard(*sample) for sample in track for hazard in self.hazards)

    def near_enough(self):
        """The node circles a goal, and can do so no closer than the aircraft's tightest turn."""
        limits, gain = self.aircraft.setpoints[-1].limits, self.aircraft.air[-1].turn_gain or 1
        return max(ARRIVED, 1.2 * limits.airspeed.min**2 / (9.81 * math.tan(limits.roll.max) * gain))

    def fly(self, wind=(0, 0, 0)):
        """Watches the flight to its end, checks it, and returns its figures."""
        aircraft = self.aircraft
        for stop in self.stops:

            def arrived(stop=stop):
                assert aircraft.states[-1].engaged, aircraft.states[-1].reason
                return math.dist(xyz(aircraft.odometry[-1].pose.pose.position), stop) < self.near_enough()

            self.peer.until(arrived, "the next waypoint", LONGEST_FLIGHT)

        setpoints = [m for m in aircraft.setpoints if seconds(m) > self.began]
        for name in "airspeed", "roll", "pitch":
            # The autopilot's own circle may have been outside the limits. From there a command may only come back.
            bounds, values = getattr(setpoints[0].limits, name), np.array([getattr(m, name) for m in setpoints])
            excess = np.maximum(np.maximum(bounds.min - values, values - bounds.max), 0)
            assert np.diff(excess).max() <= 1e-9, f"{name} left its bounds: {values[excess > 0]}"
            assert excess[-1] <= 1e-9

        def airspeed_error(messages, airspeed):
            times, wanted = zip(*((seconds(m), m.airspeed) for m in setpoints), strict=True)
            errors = [airspeed(m) - np.interp(seconds(m), times, wanted) for m in messages if seconds(m) > self.began]
            return math.sqrt(np.mean(np.square(errors)))

        sensed = airspeed_error(aircraft.air, lambda m: m.true_airspeed)
        moved = airspeed_error(aircraft.odometry, lambda m: math.dist(world_velocity(m), wind))
        figures = (
            f"{time.time() - self.began:.0f} s, clearance {self.clearance():.1f} m, airspeed RMS error {sensed:.2f} "
            f"m/s by the sensor and {moved:.2f} by the motion, turn gain {aircraft.air[-1].turn_gain:.2f}"
        )
        assert self.clearance() >= LEAST_CLEARANCE, figures
        assert max(sensed, moved) < MOST_AIRSPEED_ERROR, figures
        return figures


def world_velocity(odometry):
    q, body = odometry.pose.pose.orientation, np.array(xyz(odometry.twist.twist.linear))
    return body + 2 * np.cross(xyz(q), np.cross(xyz(q), body) + q.w * body)


def slalom(scene):
    scene.spheres((150, 0, 0, 25), (260, 30, 0, 30), (370, -20, 0, 30), (250, -90, 0, 30))
    scene.goal(500, 0, 0)


def climb_past_a_wall(scene):
    scene.spheres(*((240, right, 10, 30) for right in range(-100, 150, 50)))
    scene.goal(480, 60, 40)


def head_on_traffic(scene):
    scene.transponder((800, 0, 0), (0, 0, 0), speed=25, radius=40)
    scene.goal(520, 0, 0)


def fence(scene):
    scene.fence((220, 300, -60, 160), reach=3000)
    scene.goal(500, 0, 0)


def mission(scene):
    scene.spheres((340, 90, -15, 25))
    scene.mission((220, 0, -10), (450, 180, -20), (450, 400, -30))


SCENES = slalom, climb_past_a_wall, head_on_traffic, fence, mission
