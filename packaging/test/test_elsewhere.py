"""On another processor, and in another Go module."""

import json
import re
import shutil

from user import clone, missing, shell


def test_the_arm64_pimppi_flies_a_clean_scene_on_its_neon_kernel(tmp_path_factory, tmp_path):
    if not shutil.which("qemu-aarch64") or not shutil.which("aarch64-linux-gnu-g++"):
        missing("qemu-user and g++-aarch64-linux-gnu")
    source = clone(tmp_path_factory.getbasetemp() / "arm64")
    shell('make package-arm64 && tar -C "$1" -xf build/packages/*-arm64.tar.gz', tmp_path, folder=source)
    shutil.rmtree(source)
    assert (tmp_path / "pimppi/share/doc/pimppi/THIRD_PARTY_NOTICES").exists()
    pimppi = "qemu-aarch64 -L /usr/aarch64-linux-gnu pimppi/bin/pimppi"
    assert "linux/arm64" in shell(f"{pimppi} --version", folder=tmp_path)
    log = shell(f"{pimppi} sim demo --set rate=5 --set samples=256 --json >result.json", folder=tmp_path)
    assert re.search("chose the .*neon", log)
    result = json.loads((tmp_path / "result.json").read_text())
    assert result["clean"]
    assert result["arrival"] is not None


def test_a_module_outside_the_checkout_runs_the_manuals_examples(outside):
    source = clone(outside / "library" / "pimppi")
    page = (source / "docs/library.md").read_text()
    examples = re.findall(r"\]\(\.\./(pkg/\w+/example_test\.go)\)", page)
    assert {"pkg/controller/example_test.go", "pkg/projection/example_test.go"} <= set(examples)
    module = source.parent / "mine"
    for example in examples:
        (module / example).parent.mkdir(parents=True)
        shutil.copy(source / example, module / example)
    shell("go mod init mine\n" + re.search(r"```sh\n(go mod .*?)```", page, re.DOTALL)[1], folder=module)
    assert shell("go test -v ./...", folder=module).count("--- PASS: Example") >= len(examples)
