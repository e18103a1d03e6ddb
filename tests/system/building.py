"""Compiles the examples and the tests' own programs, alone or against an installed Stubborn."""

import os
import shlex
import subprocess
from collections.abc import Sequence
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]
PROGRAMS = TOP / "tests/system/programs"
CC = shlex.split(os.environ.get("CC", "cc"))
STRICT = ["-std=c11", "-D_GNU_SOURCE", "-Wall", "-Wextra", "-Werror"]


def output_of(*command: str | Path) -> str:
    """Fails with what the command said."""
    result = subprocess.run(
        command,
        env=os.environ | {"LC_ALL": "C"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert result.returncode == 0, result.stdout
    return result.stdout


def pkg_config(prefix: Path, *arguments: str) -> list[str]:
    path = f"PKG_CONFIG_PATH={prefix}/lib/pkgconfig"
    return shlex.split(output_of("env", path, "pkg-config", *arguments))


class Builder:
    """Builds each program once, where any user can run it."""

    def __init__(self, folder: Path, prefix: Path) -> None:
        self.folder = folder
        self._prefix = prefix
        folder.mkdir()

    def build(self, name: str, *arguments: str | Path, compiler: Sequence[str] = CC) -> Path:
        program = self.folder / name
        if not program.exists():
            output_of(*compiler, *STRICT, *arguments, "-o", program)
        return program

    def plain(self, name: str) -> Path:
        return self.build(name, PROGRAMS / f"{name}.c")

    def shim(self, name: str) -> Path:
        """A library for LD_PRELOAD."""
        return self.build(f"{name}.so", "-shared", "-fPIC", PROGRAMS / f"{name}.c")

    def probe(self, name: str, folder: str, *arguments: str | Path) -> Path:
        """From all the sources in a folder beside this file."""
        sources = sorted(Path(__file__).with_name(folder).glob("*.c"))
        libraries = "-pthread", "-ldl", "-lresolv"
        return self.build(name, *sources, PROGRAMS / "values.c", *arguments, *libraries)

    def native_flags(self) -> list[str]:
        flags = pkg_config(self._prefix, "--cflags", "--libs", "stubborn")
        return [*flags, f"-Wl,-rpath,{self._prefix}/lib"]

    def native(self, source: Path) -> Path:
        return self.build(f"{source.stem}-shared", source, *self.native_flags())

    def native_static(self, source: Path) -> Path:
        flags = pkg_config(self._prefix, "--static", "--cflags", "--libs", "stubborn")
        return self.build(f"{source.stem}-static", "-static", source, *flags)
