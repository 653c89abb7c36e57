"""docs/topics.md, made from what the running programs show in the ROS graph. `make docs` rewrites it."""

import os
import time

from peer import PATIENCE, ROOT
from processes import free_udp_port
from rclpy.qos import DurabilityPolicy

PAGE = ROOT / "docs" / "topics.md"
QUIET = 3  # s without news from discovery, after which the graph is taken as whole

INTRODUCTION = """# Topics, services and messages

<!-- Written by: make docs -->

A name without a leading slash is in the program's namespace. `/clock` is read only with `use_sim_time`, and `/tf` is
published only with `publish_tf`. [ros.md](ros.md) has the frames, and what the programs do with each message.
"""


def section(node, program, namespace):
    def role(topic):
        own = [
            publisher.qos_profile.durability
            for publisher in node.get_publishers_info_by_topic(topic)
            if (publisher.node_name, publisher.node_namespace) == (program, namespace)
        ]
        return "publishes, latched" if DurabilityPolicy.TRANSIENT_LOCAL in own else "publishes"

    text = f"\n## {program}\n\n| Name | Role | Type |\n|---|---|---|\n"
    for listing, describe in (
        (node.get_subscriber_names_and_types_by_node, lambda _: "subscribes"),
        (node.get_publisher_names_and_types_by_node, role),
        (node.get_service_names_and_types_by_node, lambda _: "serves"),
    ):
        for name, kinds in sorted(listing(program, namespace)):
            text += f"| `{name.removeprefix(namespace + '/')}` | {describe(name)} | {', '.join(kinds)} |\n"
    return text


def definitions():
    files = sorted((ROOT / "msgs" / "msg").glob("*.msg"))
    return "\n## pimppi_msgs\n" + "".join(f"\n### {file.stem}\n\n```\n{file.read_text()}```\n" for file in files)


def test_the_page_of_topics_is_current(peer, start_ros):
    programs = "pimppi_node", "pimppi_bridge"
    start_ros("pimppi_node", "-p", "use_sim_time:=true", "-p", "publish_tf:=true", "-p", "backend:=cpu")
    start_ros("pimppi_bridge", "-p", f"endpoint:=udpin://127.0.0.1:{free_udp_port()}")
    nodes = {(program, peer.namespace) for program in programs}
    peer.until(lambda: nodes <= set(peer.node.get_node_names_and_namespaces()), "both programs")
    page, since = "", 0.0

    def settled():
        nonlocal page, since
        latest = INTRODUCTION + "".join(section(peer.node, name, peer.namespace) for name in programs) + definitions()
        if latest != page:
            page, since = latest, time.monotonic()
        return page.count("/set_parameters` |") == len(programs) and time.monotonic() > since + QUIET

    peer.until(settled, "the graph to settle")
    if os.environ.get("PIMPPI_UPDATE_DOCS"):
        PAGE.write_text(page)
    # On a slow machine discovery may pause for longer than that.
    deadline = time.monotonic() + PATIENCE / 2
    peer.until(lambda: settled() and (PAGE.read_text() == page or time.monotonic() > deadline), "the rest of the graph")
    assert PAGE.read_text() == page, "docs/topics.md is out of date; run: make docs"
