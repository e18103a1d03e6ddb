"""Fixtures for the tests that drive the program in libc_probe."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

import libc_calls
import pytest
from client import Client, Spawn

from testbed.bed import Bed, Via
from testbed.host import Host


@pytest.fixture(scope="session")
def libc_probe(host: Host) -> Path:
    return libc_calls.build_probe(host.folder / "libc-probe")


@pytest.fixture(scope="session")
def nss_modules(host: Host) -> Path:
    folder = host.folder / "modules"
    folder.mkdir()
    libc_calls.build_modules(folder)
    return folder


@pytest.fixture
def launch(bed: Bed, libc_probe: Path) -> Iterator[Spawn]:
    with contextlib.ExitStack() as stack:

        def start(via: Via, program: Path = libc_probe, **variables: str) -> Client:
            client = Client(program, bed.activate(via) | variables)
            return stack.enter_context(contextlib.closing(client))

        yield start


@pytest.fixture
def program(launch: Spawn) -> Client:
    """Under LD_PRELOAD."""
    return launch(Via.PRELOAD)
