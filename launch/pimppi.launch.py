"""Starts the bridge and the node on a companion computer. It never arms, and never engages: a person calls `engage`."""

from pathlib import Path

from launch.actions import DeclareLaunchArgument, ExecuteProcess, OpaqueFunction

from launch import Action, LaunchContext, LaunchDescription

PARAMETERS = Path(__file__).resolve().parent.parent / "config" / "pimppi.yaml"
# A bridge that is told to stop may have a 40 s escape to fly before it hands back.
STOPPING_TIME = "50"  # s


def start(context: LaunchContext) -> list[Action]:
    settings = context.launch_configurations
    shared = ["--ros-args", "-r", f"__ns:={settings['namespace']}", "--params-file", settings["params_file"]]
    endpoint = ["-p", f"endpoint:={settings['endpoint']}"] if settings["endpoint"] else []
    return [
        ExecuteProcess(cmd=["pimppi_bridge", *shared, *endpoint], output="screen", sigterm_timeout=STOPPING_TIME),
        ExecuteProcess(cmd=["pimppi_node", *shared], output="screen"),
    ]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            DeclareLaunchArgument("namespace", default_value="/", description="one for each aircraft, such as /uav1"),
            DeclareLaunchArgument("params_file", default_value=str(PARAMETERS), description="for both programs"),
            DeclareLaunchArgument("endpoint", default_value="", description="the autopilot's, in place of the file's"),
            OpaqueFunction(function=start),
        ]
    )
