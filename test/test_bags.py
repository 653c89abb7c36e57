"""Our bags in other people's readers, and other people's bags in ours."""

import collections
import contextlib
import importlib
import json
import os
import shutil
import sqlite3
import subprocess
import sys
import time
from pathlib import Path

import pytest
from bags import RATE, TYPES, goal_to_the_north, odometry, pimppi, read_trace, replay, write_bag
from mcap.reader import make_reader
from mcap.writer import CompressionType
from mcap.writer import Writer as McapWriter
from mcap_ros2.decoder import DecoderFactory
from peer import data_file
from rclpy.serialization import deserialize_message
from rosbags.highlevel import AnyReader

QUICK = "--set", f"rate={RATE}", "--set", "samples=64"
SCENARIO = {
    "duration": 4,
    "start": {"down": -100, "yaw": 0.5},
    "goal": {"north": 400, "east": 250, "down": -120},
    "wind": {"east": 3},
    "terrain": {"file": "flat.asc", "band": [50, 150]},
    "fence": {"inside": [[-300, -300], [-300, 600], [700, 600], [700, -300]]},
    "obstacles": [{"id": "mast", "north": 200, "east": 100, "down": -110, "radius": 25}],
    "params": {"samples": 64},
}


def simulate(folder, **changes):
    folder.mkdir(exist_ok=True)
    (folder / "flat.asc").write_text("ncols 2\nnrows 2\nxllcorner -2000\nyllcorner -2000\ncellsize 2000\n0 1\n2 3\n")
    (folder / "s.json").write_text(json.dumps(SCENARIO | changes))
    pimppi("sim", folder / "s.json", "--bag", folder / "bag", "--trace", folder / "trace.csv")
    return folder / "bag"


@pytest.fixture(scope="module")
def ours(tmp_path_factory):
    return simulate(tmp_path_factory.mktemp("ours"))


def test_rosbags_and_mcap_decode_every_message(ours):
    by_rosbags, by_mcap = collections.defaultdict(list), collections.defaultdict(list)
    with AnyReader([ours]) as reader:
        for connection, _, data in reader.messages():
            by_rosbags[connection.topic].append(reader.deserialize(data, connection.msgtype))
        listed = {connection.topic: connection.msgcount for connection in reader.connections}
    with (ours / "bag_0.mcap").open("rb") as file:
        reader = make_reader(file, validate_crcs=True, decoder_factories=[DecoderFactory()])
        for _, channel, _, message in reader.iter_decoded_messages():
            by_mcap[channel.topic].append(message)

    trace = read_trace(ours.parent / "trace.csv")
    for topics in by_rosbags, by_mcap:
        assert {topic: len(messages) for topic, messages in topics.items()} == listed
        assert [message.roll for message in topics["/setpoint"]] == list(trace["roll"])
        assert [message.pose.pose.position.x for message in topics["/odometry"]] == list(trace["east"])
        assert [message.position.down for message in topics["/journal/odometry"]] == list(trace["down"])
        assert list(topics["/journal/terrain"][0].grid[0].heights) == [2, 3, 0, 1]
        assert topics["/obstacles"][0].obstacles[0].id == "mast"
        assert topics["/status"][-1].state == "flying"
        assert len(topics["/plan"][0].poses) == 101
        assert topics["/journal/start"][0].layout == 1


def test_ros_itself_decodes_the_topics_that_it_would_play(ours):
    last = {}
    with AnyReader([ours]) as reader:
        for connection, _, data in reader.messages():
            package, _, name = connection.msgtype.split("/")
            if package != "pimppi_bag":
                kind = getattr(importlib.import_module(f"{package}.msg"), name)
                last[connection.topic] = deserialize_message(bytes(data), kind)
    assert all(message.header.frame_id == "map" for message in last.values())
    assert last["/odometry"].twist.twist.linear.x > 12
    assert last["/goal"].pose.position.x == 250
    assert last["/air_data"].wind.x == 3
    assert len(last["/fence"].zones[0].polygon) == 4
    assert last["/setpoint"].limits.roll.max == 0.25
    assert last["/status"].effective_samples >= 1


def test_our_bag_is_still_exact_after_another_tool_converts_it(ours, tmp_path):
    command = sys.executable, "-m", "rosbags.convert", "--src", ours, "--dst", tmp_path / "db"
    subprocess.run([*command, "--dst-storage", "sqlite3"], check=True)
    result = replay(tmp_path / "db", "--check")
    assert (result["compared"], result["warnings"]) == (20, [])


def eastward(path, *how, ticks=range(30), name="/odometry"):
    return write_bag(path, {name: [odometry(tick) for tick in ticks], "/goal": [goal_to_the_north()]}, *how)


def commands(bag, *options):
    trace = bag.parent / "trace.csv"
    pimppi("replay", bag, "--trace", trace, *QUICK, *options)
    return trace.read_text()


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plain")
    text, trace = commands(eastward(folder / "bag")), read_trace(folder / "trace.csv")
    assert len(trace) == 30
    assert trace["east"][-1] == pytest.approx(16 * 2.9)
    assert trace["roll"][-1] < -0.1, "the goal is to the left"
    return text


@pytest.mark.parametrize("storage", ["MCAP", "SQLITE3"])
@pytest.mark.parametrize("compression", ["NONE", "FILE", "MESSAGE"])
def test_a_bag_from_rosbags_replays_however_it_is_stored(tmp_path, expected, storage, compression):
    bag = eastward(tmp_path / "bag", storage, compression).rename(tmp_path / "my flight?#%1")
    assert commands(bag) == expected
    assert commands(next(bag.glob("bag*"))) == expected


@pytest.mark.parametrize("options", [{"compression": CompressionType.LZ4}, {"use_chunking": False}])
def test_a_file_from_the_mcap_package_replays(tmp_path, expected, options):
    with (tmp_path / "a.mcap").open("wb") as file:
        writer = McapWriter(file, chunk_size=2000, **options)
        writer.start("ros2")
        for topic, messages in ("odometry", map(odometry, range(30))), ("goal", [goal_to_the_north()]):
            channel = None
            for stamp, message in messages:
                kind = message.__msgtype__
                if channel is None:
                    schema = writer.register_schema(
                        kind, "ros2msg", TYPES.generate_msgdef(kind, ros_version=2)[0].encode()
                    )
                    channel = writer.register_channel(f"/uav7/{topic}", "cdr", schema)
                writer.add_message(
                    channel, stamp, bytes(TYPES.serialize_cdr(message, kind, little_endian=False)), stamp
                )
        writer.finish()
    assert commands(tmp_path / "a.mcap") == expected


def test_a_split_bag_in_humbles_layout_replays(tmp_path, expected):
    (bag := tmp_path / "split").mkdir()
    for part in range(15):
        topics = {"/odometry": [odometry(2 * part), odometry(2 * part + 1)]}
        write_bag(tmp_path / f"split_{part}", topics if part else topics | {"/goal": [goal_to_the_north()]}, "SQLITE3")
        with contextlib.closing(sqlite3.connect(shutil.move(tmp_path / f"split_{part}/split_{part}.db3", bag))) as file:
            file.execute("DROP TABLE message_definitions")
    assert commands(bag) == expected

    names = [f"split/split_{part}.db3" for part in range(16)]
    (bag / "metadata.yaml").write_text(json.dumps({"rosbag2_bagfile_information": {"relative_file_paths": names}}))
    assert commands(bag) == expected
    assert "split_15.db3" in replay(bag, *QUICK)["warnings"][0]


@pytest.mark.parametrize("how", [("SQLITE3", "NONE"), ("MCAP", "NONE"), ("MCAP", "FILE")])
def test_a_bag_cut_short_replays_up_to_the_cut(tmp_path, how):
    bag = eastward(tmp_path / "bag", *how, ticks=range(6000))
    file = next(bag.glob("bag*"))
    os.truncate(file, file.stat().st_size * 2 // 3)
    done = pimppi("replay", bag, "--json", "--set", "rate=1", "--set", "samples=1")
    assert "cut short" in done.stderr
    assert 100 < json.loads(done.stdout)["duration"] < 500


def test_a_database_whose_recorder_died_replays_from_its_log(tmp_path):
    bag = eastward(tmp_path / "bag", "SQLITE3")
    with contextlib.closing(sqlite3.connect(bag / "bag.db3", isolation_level=None)) as file:
        file.execute("PRAGMA journal_mode = wal")
        stamp, message = odometry(30)
        row = stamp, bytes(TYPES.serialize_cdr(message, message.__msgtype__))
        file.execute("INSERT INTO messages (topic_id, timestamp, data) VALUES (1, ?, ?)", row)
        shutil.copytree(bag, tmp_path / "left", ignore=shutil.ignore_patterns("*-shm", "*.yaml"))
    assert replay(tmp_path / "left", *QUICK)["setpoints"] == 31


def test_topics_are_mapped_and_a_goal_is_given(tmp_path, expected):
    messages = [odometry(tick) for tick in range(30)]
    bag = write_bag(tmp_path / "bag", {"/ekf/odom": messages, "/wheel/odom": messages[:3]})
    complaint = pimppi("replay", bag, status=2).stderr
    assert all(word in complaint for word in ("--topic", "/ekf/odom", "/wheel/odom"))
    assert commands(bag, "--topic", "odometry=/ekf/odom", "--goal", "2000,0,-100") == expected


def test_a_long_silence_is_passed_over(tmp_path):
    result = replay(eastward(tmp_path / "bag", ticks=[0, 1, 10**8, 10**8 + 1]), *QUICK)
    assert result["setpoints"] < result["ticks"] < 20


def test_a_ground_robots_bag_replays_with_a_warning():
    done = pimppi("replay", data_file("bags/nav2_turtlebot.mcap"), "--json", *QUICK)
    assert "no aircraft" in done.stderr
    assert json.loads(done.stdout)["setpoints"] > 900


def test_a_bag_ten_times_as_long_replays_in_the_same_memory(tmp_path):
    small = {"samples": 16, "steps": 20}

    def peak(seconds):
        bag = simulate(tmp_path / str(seconds), duration=seconds, params=small)
        command = ["pimppi", "replay", bag, "--check", "--trace", bag.parent / "again.csv"]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            # A child's ru_maxrss starts from its parent's, so the kernel is asked about this program alone.
            most = 0
            while process.poll() is None:
                with contextlib.suppress(OSError, IndexError):
                    most = int(Path(f"/proc/{process.pid}/status").read_text().split("VmHWM:")[1].split()[0])
                time.sleep(0.01)
        assert process.returncode == 0
        return most

    short, long = peak(500), peak(5000)
    print(f"peak memory: {short} kB, then {long} kB")
    assert 0 < long < 1.25 * short
