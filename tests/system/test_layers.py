"""scripts/check-layers, which scripts/lint runs on the real tree."""

import subprocess
from pathlib import Path

import pytest
from building import TOP


@pytest.mark.parametrize(
    "folder, header, allowed",
    [
        ("src/dnssec", '"wire/name.h"', True),
        ("src/dnssec", "<sys/socket.h>", True),
        ("src/libc/glibc", '"libc/state.h"', True),
        ("src/cli", '"serve/listener.h"', True),
        ("src/serve", "<stubborn.h>", True),
        ("src/wire", '"os/clock.h"', False),
        ("src/wire", "<os/clock.h>", False),
        ("src/wire", '"../os/clock.h"', False),
        ("src/resolver", "<stubborn.h>", False),
        ("src/serve", '"cli/output.h"', False),
        ("nss", '"api/context.h"', False),
        ("src/new", '"base/text.h"', False),
    ],
)
def test_an_include(tmp_path: Path, folder: str, header: str, allowed: bool) -> None:
    for name in ("nss", "src", folder):
        (tmp_path / name).mkdir(parents=True, exist_ok=True)
    (tmp_path / folder / "file.c").write_text(f"#include {header}\n")
    command = [TOP / "scripts/check-layers", tmp_path]
    result = subprocess.run(command, capture_output=True, text=True)
    assert (result.returncode == 0) == allowed
    assert result.stderr.startswith(f"{folder}/file.c:1: ") != allowed
