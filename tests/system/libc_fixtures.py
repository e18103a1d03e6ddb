"""Fixtures for the tests that drive the program in libc_probe.

PYTEST_DONT_REWRITE, since test files import it before they name it as a plugin.
"""

import re
from pathlib import Path

import pytest
from building import Builder, output_of
from client import Client, Spawn
from support import SIGNED, Gate

from testbed import scripts
from testbed.bed import Bed, Via


def _old_version() -> str:
    """The symbol version of the old res_ names, which depends on the architecture."""
    libc = re.search(r"/\S*/libc[.-][\d.]*so\S*", Path("/proc/self/maps").read_text())[0]
    return re.search(r"__res_nquery@+(\S+)", output_of("nm", "--dynamic", libc))[1]


def build_probe(builder: Builder, name: str, *link_first: str | Path) -> Path:
    version = f'-DOLD_VERSION="{_old_version()}"'
    return builder.probe(name, "libc_probe", version, *link_first, "-lanl")


@pytest.fixture(scope="session")
def libc_probe(builder: Builder) -> Path:
    return build_probe(builder, "libc-probe")


@pytest.fixture(scope="session")
def nss_modules(builder: Builder) -> Path:
    """A folder with the NSS services `sample` and `older`."""
    source = Path(__file__).with_name("libc_probe") / "module/nss_sample.c"
    for name, flags in (("sample", []), ("older", ["-DOLD_STYLE"])):
        builder.build(f"libnss_{name}.so.2", "-shared", "-fPIC", *flags, source)
    return builder.folder


@pytest.fixture
def launch(spawn: Spawn, libc_probe: Path) -> Spawn:
    return lambda via, program=libc_probe, **variables: spawn(via, program, **variables)


@pytest.fixture
def program(launch: Spawn) -> Client:
    """Under LD_PRELOAD."""
    return launch(Via.PRELOAD)


@pytest.fixture
def gate(bed: Bed) -> Gate:
    """Holds back the replies about SIGNED."""
    gate = Gate()
    bed.relay.script = scripts.about(SIGNED, gate)
    return gate
