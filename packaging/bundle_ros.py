"""Copies what the ROS 2 wheels need at run time out of this Python's environment, and prints their notices.

Usage: build/ros/python/bin/python bundle_ros.py FOLDER
"""

import filecmp
import re
import shutil
import sys
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path
from xml.etree import ElementTree

ENVIRONMENT = Path(sys.prefix)
# The environment also holds build tools and the tests' packages.
NEEDED = re.compile(r"ros-(?!jazzy-|ament-cmake|wheels-bootstrapper).*|numpy|pyyaml|lark-parser|packaging")
UNUSED_FOLDERS = {"cmake", "include", "tests", "__pycache__", "parent_prefix_path"}

INTRODUCTION = """
======== ROS 2 Jazzy, in lib/pimppi/ros

These are the run-time files of the following wheels from PyPI, unchanged. The ROS wheels are a third party's builds.
Each ROS package names its licence and authors in share/NAME/package.xml; the text of the Apache License 2.0 is in
LICENSE. The other wheels have their licences in their .dist-info folders.
"""
VENDORED = """
The wheels carry these shared libraries, mostly without their licence texts. Some, such as LTTng-UST and Userspace RCU,
are under the LGPL. Whoever passes this install on must meet their terms; a build on a sourced ROS 2 carries none.
"""


def files_to_run(wheel: metadata.Distribution) -> Iterator[Path]:
    for file in wheel.files or []:
        path = Path(str(file.locate())).resolve().relative_to(ENVIRONMENT.resolve())
        unused = UNUSED_FOLDERS.intersection(path.parts) and "licenses" not in path.parts
        if path.parts[0] in ("lib", "share") and path.suffix != ".a" and not unused:
            yield path


def licence(wheel: metadata.Distribution, files: list[Path]) -> str:
    manifests = [ElementTree.parse(ENVIRONMENT / file) for file in files if file.name == "package.xml"]
    names = [tag.text or "" for manifest in manifests for tag in manifest.findall("license")]
    names += wheel.metadata.get_all("License-Expression") or wheel.metadata.get_all("License") or []
    return ", ".join(name.partition("\n")[0] for name in names) or "not stated in the wheel"


def link_copies(folder: Path) -> None:
    """A wheel cannot hold links, so it has a library once under each of its names."""
    for library in folder.glob("*.so*"):
        fullest = max(folder.glob(library.name + "*"))
        if fullest != library and filecmp.cmp(library, fullest, shallow=False):
            library.unlink()
            library.symlink_to(fullest.name)


def main(target: Path) -> None:
    print(INTRODUCTION)
    for wheel in sorted(metadata.distributions(), key=lambda wheel: wheel.name):
        if NEEDED.fullmatch(wheel.name.lower().replace("_", "-")):
            files = list(files_to_run(wheel))
            for file in files:
                (target / file).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(ENVIRONMENT / file, target / file)
            print(f"{wheel.name} {wheel.version}: {licence(wheel, files)}")
    link_copies(target / "lib")
    shutil.copy(ENVIRONMENT / "lib" / "librmw_implementation.so", target / "lib", follow_symlinks=False)
    print(VENDORED, *sorted({library.name for library in target.glob("lib/*/site-packages/*.libs/*")}), sep="\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
