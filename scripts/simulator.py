"""Starts PX4's or ArduPlane's own simulator, with the settings that pimppi recommends.

PIMPPI_PX4 names the px4 program of a SITL build, and PIMPPI_ARDUPLANE the arduplane program, each still in its
checkout. Both listen on every network interface. Both send a ground station's link to 127.0.0.1:14550.
"""

import argparse
import os
import shutil
import sys
from pathlib import Path

SETTINGS = Path(__file__).resolve().parent.parent / "config" / "autopilots"
VARIABLES = {"px4": "PIMPPI_PX4", "ardupilot": "PIMPPI_ARDUPLANE"}
GROUND_STATION = "127.0.0.1:14550"

# The stock SIH airplane cannot pass 14 m/s. A mass of exactly 1 is taken for the default, and replaced.
# Its thrust is SIH_T_MAX in 1.16, and SIH_F_T_MAX since.
SIH_AIRFRAME = {"SIH_MASS": "1.0001", "SIH_T_MAX": "12", "SIH_F_T_MAX": "12", "SIH_KDV": "0.02"}
# After 1.16 it dives at the end of its take-off, unless its field is at sea level.
SIH_FIELD = {"SIH_LOC_H0": "0.01"}
# ArduPlane 4.7's simulated pitot allows for thin air twice. At its usual field, 584 m up, it reads 3 % low.
ARDUPLANE_FIELD = {"SIM_OPOS_ALT": "50"}


def find(autopilot: str) -> Path:
    program = Path(os.environ.get(VARIABLES[autopilot], ""))
    if not program.is_file():
        raise FileNotFoundError(
            f"set {VARIABLES[autopilot]} to the simulator's program; docs/sitl.md says where to get it"
        )
    return program.resolve()


def bridge_endpoint(autopilot: str, instance: int) -> str:
    if autopilot == "px4":
        return f"udpin://127.0.0.1:{14540 + instance}"
    return f"tcpout://127.0.0.1:{5762 + 10 * instance}"


def px4_command(program: Path, folder: Path, instance: int, extra: dict[str, str], vtol: bool) -> list[str]:
    rows = [line.split() for line in (SETTINGS / "px4.params").read_text().splitlines() if not line.startswith("#")]
    settings = ({} if vtol else SIH_AIRFRAME) | SIH_FIELD | {row[2]: row[3] for row in rows} | extra
    os.environ.update({f"PX4_PARAM_{name}": value for name, value in settings.items()})
    airframe, model = ("10043", "sihsim_standard_vtol") if vtol else ("10041", "sihsim_airplane")
    os.environ.update(PX4_SYS_AUTOSTART=airframe, PX4_SIMULATOR="sihsim", PX4_SIM_MODEL=model)
    return [str(program), "-d", "-i", str(instance), "-w", str(folder), str(program.parents[1] / "etc")]


def arduplane_command(program: Path, folder: Path, instance: int, extra: dict[str, str], vtol: bool) -> list[str]:
    settings = ARDUPLANE_FIELD | extra
    (folder / "extra.param").write_text("".join(f"{name},{value}\n" for name, value in settings.items()))
    model, airframe = ("quadplane", "default_params/quadplane.parm") if vtol else ("plane", "models/plane.parm")
    files = [program.parents[3] / "Tools" / "autotest" / airframe, SETTINGS / "arduplane.param", "extra.param"]
    if extra.get("SCR_ENABLE") == "1":  # The watchdog script then takes the place of the failsafe's settings.
        (folder / "scripts").mkdir(exist_ok=True)
        shutil.copy(SETTINGS / "pimppi_watchdog.lua", folder / "scripts")
        del files[1]
    defaults = ",".join(map(str, files))
    link = f"udpclient:{GROUND_STATION}"
    return [str(program), "-w", "--model", model, "-I", str(instance), "--defaults", defaults, "--serial0", link]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("autopilot", choices=VARIABLES)
    parser.add_argument("folder", type=Path, help="for its parameters and logs")
    parser.add_argument("--instance", type=int, choices=range(10), default=0)
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE", help="a parameter of its own")
    parser.add_argument("--vtol", action="store_true", help="a VTOL in place of the airplane")
    arguments = parser.parse_args()
    try:
        program = find(arguments.autopilot)
    except FileNotFoundError as error:
        print(f"simulator: {error}", file=sys.stderr)
        return 2
    folder = arguments.folder.resolve()
    folder.mkdir(parents=True, exist_ok=True)
    os.chdir(folder)
    extra = dict(setting.partition("=")[::2] for setting in arguments.set)
    build = px4_command if arguments.autopilot == "px4" else arduplane_command
    os.execv(program, build(program, folder, arguments.instance, extra, arguments.vtol))


if __name__ == "__main__":
    sys.exit(main())
