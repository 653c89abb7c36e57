"""Manned aircraft, from the autopilot's ADS-B and from the topic, through the real bridge and node."""

import contextlib

from aircraft import Aircraft, Station
from bags import replay
from geometry_msgs.msg import Point
from pimppi_msgs.msg import Aircraft as Report
from pimppi_msgs.msg import AircraftArray, ObstacleArray
from processes import free_udp_port
from scenes import Scene


def test_adsb_and_the_topic_make_it_give_way_and_the_bag_replays(peer, start, start_ros, tmp_path):
    address, ground = f"127.0.0.1:{free_udp_port()}", f"127.0.0.1:{free_udp_port()}"
    start("pimppi", "sitl", f"--endpoint=udpout://{address}", f"--ground-station=udpout://{ground}")
    with contextlib.closing(Station(ground, "px4")) as station:
        options = "-p", f"record:={tmp_path / 'bag'}", "-p", "samples:=256"
        aircraft = Aircraft(peer, start_ros, station, f"udpin://{address}", *options, spheres=False)
        traffic, spheres = peer.listen(AircraftArray, "traffic"), peer.listen(ObstacleArray, "obstacles")
        aircraft.engage()
        scene = Scene(aircraft)
        scene.transponder((2500, 0, 0), (0, 0, 0), speed=50, radius=0)
        peer.until(lambda: "giving way to traffic ABCDEF" in aircraft.status[-1].reason, "it to give way")
        peer.until(lambda: traffic and spheres and spheres[-1].obstacles, "both topics")
        assert (traffic[-1].source, traffic[-1].aircraft[0].id) == ("adsb", "ABCDEF")
        assert spheres[-1].obstacles[0].radius == 150

        publisher = peer.node.create_publisher(AircraftArray, "traffic", 10)

        def hover_beside():
            x, y, z = scene.place(0, 300, 0)
            report = Report(id="7", callsign="RESCUE1", position=Point(x=x, y=y, z=z))
            publisher.publish(peer.stamped(AircraftArray(aircraft=[report])))

        peer.node.create_timer(0.5, hover_beside)
        peer.until(lambda: "cannot stay well clear of traffic RESCUE1" in aircraft.status[-1].reason, "the alarm")
        aircraft.node.stop()
    result = replay(tmp_path / "bag", "--check")
    assert (result["differing"], result["lost"]) == (0, 0)
