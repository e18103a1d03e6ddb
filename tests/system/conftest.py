"""Fixtures that put each test in a fresh state of one shared test bed."""

import collections
import contextlib
import re
from collections.abc import Iterator
from pathlib import Path

import pytest
from building import Builder
from client import Client, Spawn
from clocks import Clocks
from sharing import Sharing
from support import SHORT_HOLD

from testbed import catalogue, namespaces
from testbed.bed import Bed, Via, open_bed
from testbed.host import Host
from testbed.tree import Tree

_skipped: collections.Counter[str] = collections.Counter()


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--prefix", type=Path, help="where Stubborn is installed")
    parser.addoption("--no-namespaces", metavar="WHY", help="skip the tests that need them")
    parser.addoption("--seed", type=int, default=1, help="of the comparison with getdns")


def pytest_sessionstart(session: pytest.Session) -> None:
    options = session.config.option
    if not options.prefix or not (options.no_namespaces or namespaces.inside()):
        raise pytest.UsageError("start these tests with tests/system/run PREFIX")


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    if why := config.option.no_namespaces:
        for item in items:
            if "host" in item.fixturenames:
                item.add_marker(pytest.mark.skip(why))
                _skipped[item.location[0]] += 1


def pytest_terminal_summary(terminalreporter: "pytest.TerminalReporter") -> None:
    write = terminalreporter.write_line
    if _skipped:
        write(f"Skipped, because there are {terminalreporter.config.option.no_namespaces}:")
        for file, count in _skipped.items():
            write(f"  {count:4} in {file}")
    for report in terminalreporter.getreports("passed"):
        for title, figures in report.user_properties:
            write(f"{title}: {figures}")


@pytest.fixture(scope="session")
def prefix(pytestconfig: pytest.Config) -> Path:
    return pytestconfig.option.prefix


@pytest.fixture(scope="session")
def public_functions(prefix: Path) -> set[str]:
    """Those that the installed header declares."""
    header = re.sub(r"/\*.*?\*/", "", (prefix / "include/stubborn.h").read_text(), flags=re.S)
    header = re.sub(r"^typedef .*", "", header, flags=re.MULTILINE)
    declared = set(re.findall(r"\b(stubborn_\w+)\s*\(", header))
    assert "stubborn_lookup" in declared
    return declared


@pytest.fixture(scope="session")
def host() -> Host:
    return Host()


@pytest.fixture
def ipv6(host: Host) -> None:
    if not host.has_ipv6:
        pytest.skip("this kernel has no IPv6")


@pytest.fixture(scope="session")
def shared_bed(host: Host, prefix: Path) -> Iterator[Bed]:
    with open_bed(host, Tree(catalogue.all_zones()), prefix) as bed:
        yield bed


@pytest.fixture
def bed(shared_bed: Bed) -> Iterator[Bed]:
    yield shared_bed
    shared_bed.reset()


@pytest.fixture(params=[Via.NSS, Via.PRELOAD], ids=lambda via: via.value)
def via(request: pytest.FixtureRequest) -> Via:
    return request.param


@pytest.fixture(scope="session")
def probe(builder: Builder) -> Path:
    return builder.probe("probe", "probe")


@pytest.fixture
def spawn(bed: Bed, probe: Path) -> Iterator[Spawn]:
    """Starts clients. Each reads the settings at its first lookup, not when it starts."""
    with contextlib.ExitStack() as stack:

        def start(via: Via, program: Path = probe, **variables: str) -> Client:
            client = Client(program, bed.activate(via) | variables)
            return stack.enter_context(contextlib.closing(client))

        yield start


@pytest.fixture
def client(spawn: Spawn, via: Via) -> Client:
    """Runs the test through NSS and again through LD_PRELOAD."""
    return spawn(via)


@pytest.fixture
def nss(spawn: Spawn) -> Client:
    return spawn(Via.NSS)


@pytest.fixture
def preload(spawn: Spawn) -> Client:
    return spawn(Via.PRELOAD)


@pytest.fixture(scope="session")
def builder(host: Host, prefix: Path) -> Builder:
    return Builder(host.folder / "programs", prefix)


@pytest.fixture
def sharing(bed: Bed, probe: Path) -> Iterator[Sharing]:
    """Turns the shared cache on. It starts with no file and no directory."""
    with contextlib.closing(Sharing(bed, probe)) as fixture:
        yield fixture


@pytest.fixture
def clocks(bed: Bed, builder: Builder, tmp_path: Path) -> Clocks:
    return Clocks(bed, builder, tmp_path)


@pytest.fixture
def quick_refusals(bed: Bed) -> None:
    bed.settings(SHORT_HOLD)
