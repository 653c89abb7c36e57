"""Starts the bridge and the node for one aircraft. Nothing is engaged until someone calls `engage`."""

from pathlib import Path

from launch.actions import DeclareLaunchArgument, ExecuteProcess
from launch.substitutions import LaunchConfiguration

from launch import LaunchDescription

PARAMETERS = Path(__file__).resolve().parent.parent / "config" / "pimppi.yaml"


def generate_launch_description() -> LaunchDescription:
    namespace, parameters = ["__ns:=", LaunchConfiguration("namespace")], LaunchConfiguration("params_file")
    return LaunchDescription(
        [
            DeclareLaunchArgument("namespace", default_value="/", description="one for each aircraft, such as /uav1"),
            DeclareLaunchArgument("params_file", default_value=str(PARAMETERS), description="for both programs"),
            *(
                ExecuteProcess(
                    cmd=[program, "--ros-args", "-r", namespace, "--params-file", parameters], output="screen"
                )
                for program in ("pimppi_bridge", "pimppi_node")
            ),
        ]
    )
