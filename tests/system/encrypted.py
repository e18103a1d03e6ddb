"""Fixtures for DNS over TLS. A test file gets them by `pytest_plugins`.

PYTEST_DONT_REWRITE, since test files import it before they name it as a plugin.
"""

import contextlib
import ssl
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest
from building import PROGRAMS, Builder
from client import Client
from support import SHORT_HOLD

from testbed import keys, tls
from testbed.bed import Bed, Via
from testbed.certificates import Identity, authority, issue
from testbed.relay import Relay
from testbed.tls import TlsServer

NAME = "dot.test"
SCRIPTED, SECOND, UNBOUND, EXPIRED_UNBOUND = (f"127.85.3.{last}" for last in range(1, 5))
SERVER = f"tls://{SCRIPTED}#{NAME}"

ROOT = authority("testbed root")
SOUND = issue(ROOT, NAME)
ROOTS_FILE = Path("/run/testbed/tls-roots.pem")


def trust(text: str) -> None:
    draft = ROOTS_FILE.with_suffix(".new")
    draft.write_text(text)
    draft.replace(ROOTS_FILE)


def configure(bed: Bed, *lines: str, shared: bool = False) -> None:
    """These lines, with the test bed's root trusted."""
    trust(ROOT.pem)
    bed.settings(*lines, f"tls-ca-file {ROOTS_FILE}", SHORT_HOLD, shared=shared)


def present(server: TlsServer, identity: Identity, version: ssl.TLSVersion | None = None) -> None:
    server.context = tls.context_for(identity, version)


def host_name(number: int) -> str:
    return f"host{number}.signed.example"


def host_address(number: int) -> str:
    return f"198.18.1.{number}"


@pytest.fixture(scope="session")
def unbound(shared_bed: Bed) -> Iterator[str]:
    """Real Unbound, as a setting names it. Its twin at EXPIRED_UNBOUND has let its date pass."""
    host, tree = shared_bed.host, shared_bed.tree
    with (
        tls.unbound(host, tree, UNBOUND, SOUND),
        tls.unbound(host, tree, EXPIRED_UNBOUND, issue(ROOT, NAME, validity=keys.EXPIRED)),
    ):
        yield f"tls://{UNBOUND}#{NAME}"


@pytest.fixture
def server(bed: Bed) -> Iterator[TlsServer]:
    """The scripted server, which is the only `nameserver` unless the test configures others."""
    configure(bed, f"nameserver {SERVER}")
    with contextlib.closing(TlsServer(SCRIPTED, bed.relay.upstream, tls.context_for(SOUND))) as it:
        yield it
    assert not any(b"example" in each.received.lower() for each in it.connections)


@pytest.fixture(scope="module")
def decoys(shared_bed: Bed) -> Iterator[Relay]:
    """Plain servers where a client might guess at one."""
    with contextlib.closing(Relay([SCRIPTED, "127.0.0.1"], shared_bed.relay.upstream)) as relay:
        yield relay


@pytest.fixture
def no_clear_text(bed: Bed, decoys: Relay) -> Iterator[None]:
    """Fails the test if a plain server was asked, though each would have answered."""
    decoys.reset()
    yield
    assert bed.relay.queries() + bed.spare_relay.queries() + decoys.queries() == []


@pytest.fixture
def native(bed: Bed, builder: Builder) -> Iterator[Callable[..., Client]]:
    """Starts programs/native_probe.c."""
    program = builder.native(PROGRAMS / "native_probe.c")
    with contextlib.ExitStack() as stack:
        yield lambda **variables: stack.enter_context(
            contextlib.closing(Client(program, bed.activate(Via.LIBC) | variables))
        )
