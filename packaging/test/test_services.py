"""The units' own commands, run as another user than the operator, though without systemd."""

import contextlib
import os
import re
import shlex
from pathlib import Path

from processes import Program, free_udp_port, private_domain
from user import BARE, missing, shell

NOBODY = ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups", "--no-new-privs", "--pdeathsig=KILL"]


def unit_command(root, name, domain):
    unit = (root / f"usr/lib/systemd/system/pimppi-{name}.service").read_text()
    variables = dict(word.split("=") for word in re.search(r"(?m)^Environment=(.*)", unit)[1].split())
    variables |= dict(re.findall(r"(?m)^(\w+)=(.*)", (root / "etc/pimppi/environment").read_text()))
    assert variables["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"
    variables |= BARE | {"ROS_DOMAIN_ID": domain}
    command = re.sub(r"\$\{(\w+)\}", lambda found: variables[found[1]], re.search(r"(?m)^ExecStart=(.*)", unit)[1])
    command = re.sub(r"/(opt|etc)/pimppi", lambda found: f"{root}{found[0]}", command)
    settings = [f"{name}={value}" for name, value in variables.items()]
    mounts = [f"mount --bind -o ro {path} {path}" for path in re.findall(r"(?m)^ReadOnlyPaths=(.*)", unit)]
    confined = ["unshare", "--mount", "--propagation=private", "sh", "-ec", "\n".join([*mounts, 'exec "$@"']), "-"]
    return [*confined, *NOBODY, "env", "--ignore-environment", "--chdir=/", *settings, *shlex.split(command)]


def test_the_services_run_unprivileged_reach_the_operator_and_do_not_engage(debian_root, tmp_path):
    if os.geteuid() != 0:
        missing("root, to run programs as another user")
    address = f"127.0.0.1:{free_udp_port()}"
    with private_domain(tmp_path), contextlib.ExitStack() as stack:
        domain = os.environ["ROS_DOMAIN_ID"]
        commands = {
            "node": unit_command(debian_root, "node", domain),
            "bridge": [*unit_command(debian_root, "bridge", domain), "-p", f"endpoint:=udpin://{address}"],
            "sitl": [f"{debian_root}/usr/bin/pimppi", "sitl", f"--endpoint=udpout://{address}"],
        }
        programs = [stack.enter_context(Program(words, tmp_path / f"{name}.log")) for name, words in commands.items()]
        stack.callback(lambda: print(*(program.output() for program in programs)))
        script = 'source "$1/opt/pimppi/setup.bash" && python3 -B "$2"'
        operator = Path(__file__).with_name("operator_check.py")
        environment = BARE | {"ROS_DOMAIN_ID": domain, "HOME": str(tmp_path)}
        shell(script, debian_root, operator, folder=tmp_path, environment=environment)
        assert [program.stop() for program in programs] == [0, 0, 0]
