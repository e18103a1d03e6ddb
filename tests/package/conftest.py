"""One test bed and one git repository of the working tree, and a fresh root for each test."""

import subprocess
from collections.abc import Iterator
from pathlib import Path

import pytest
from machine import Machine
from root import Root, throw_away_root

from testbed import catalogue
from testbed.bed import Bed, open_bed
from testbed.host import Host
from testbed.tree import Tree


@pytest.fixture(scope="session")
def host() -> Host:
    return Host()


@pytest.fixture(scope="session")
def bed(host: Host) -> Iterator[Bed]:
    with open_bed(host, Tree(catalogue.basic_zones()), Path("/nonexistent")) as bed:
        yield bed


@pytest.fixture(scope="session")
def shared(host: Host) -> Path:
    """Each root's /mnt. It starts with stubborn.git, which has uncommitted changes too."""
    folder = host.folder / "shared"
    repository, top = folder / "stubborn.git", Path(__file__).resolve().parents[2]
    git = ["git", "-c", "user.name=Test", "-c", "user.email=test@example.org", "-C", top]
    subprocess.run([*git, "init", "--quiet", "--bare", repository], check=True)
    for command in (["add", "--all"], ["commit", "--quiet", "--no-gpg-sign", "-m", "Test"]):
        subprocess.run([*git, "--git-dir", repository, "--work-tree", top, *command], check=True)
    return folder


@pytest.fixture(scope="session")
def builder(host: Host, shared: Path) -> Iterator[Root]:
    """For building only."""
    with throw_away_root(host, shared) as root:
        yield root


@pytest.fixture
def machine(host: Host, shared: Path, bed: Bed) -> Iterator[Machine]:
    with throw_away_root(host, shared) as root:
        yield Machine(root, bed)
