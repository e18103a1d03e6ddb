"""Runs `stubborn serve`, and talks to it. A test file gets the fixtures by `pytest_plugins`.

PYTEST_DONT_REWRITE, since test files import it before they name it as a plugin.
"""

import contextlib
import os
import re
import signal
import socket
import struct
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

import dns.edns
import dns.flags
import dns.message
import dns.rcode
import dns.rrset
import pytest
from dns.message import Message
from support import PATIENT, eventually, require, require_programs

from testbed import replies, scripts
from testbed.addresses import NOBODY, family_of
from testbed.bed import PATIENCE_SECONDS, Bed
from testbed.namespaces import proc_folder
from testbed.query import Query, Script, frame, read_frame

LISTENER = "127.0.0.153"
SUBNET, COOKIE, EXTENDED_ERROR, ALLOW_FRAGMENTS, FRAGMENT = 8, 10, 15, 65346, 65347
CLIENT_COOKIE = b"biscuits"

# For stubborn.conf: names below `held.example` go to the `black_hole`.
HOLDING = (f"route held.example {NOBODY}:5353", "insecure held.example")


def query(
    name: str,
    rdtype: str = "A",
    flags: str = "",
    size: int | None = 1232,
    options: dict[int, bytes] | None = None,
    **fields: object,
) -> Message:
    """With RD, and any of DO, AD and CD. A size of None leaves EDNS out."""
    message = dns.message.make_query(name, rdtype, **fields)
    message.flags |= dns.flags.from_text(flags.replace("DO", ""))
    if size is not None:
        listed = [dns.edns.GenericOption(code, data) for code, data in (options or {}).items()]
        message.use_edns(0, dns.flags.DO * ("DO" in flags), size, options=listed)
    return message


def parse(wire: bytes) -> Message:
    """The message keeps its bytes, as `wire`."""
    message = dns.message.from_wire(wire)
    message.wire = wire
    return message


def rcode(reply: Message) -> str:
    return dns.rcode.to_text(reply.rcode())


def flags(reply: Message) -> set[str]:
    return {*dns.flags.to_text(reply.flags).split(), *["DO"] * bool(reply.ednsflags & dns.flags.DO)}


def data(*parts: Message) -> list[str]:
    """Sorted, from the answer records of the type that was asked for."""
    wanted = parts[0].question[0].rdtype
    return sorted(str(r) for part in parts for s in part.answer if s.rdtype == wanted for r in s)


def types(section: Iterable[dns.rrset.RRset]) -> set[str]:
    return {replies.type_of(rrset) for rrset in section}


def option(reply: Message, code: int) -> bytes | None:
    found = [each.to_wire() for each in reply.options if each.otype == code]
    assert len(found) <= 1
    return found[0] if found else None


def extended_error(reply: Message) -> int | None:
    value = option(reply, EXTENDED_ERROR)
    return None if value is None else int.from_bytes(value[:2], "big")


def addresses(count: int) -> list[str]:
    """Sorted. Each takes 16 bytes of a reply."""
    return sorted(f"198.18.{number >> 8}.{number & 255}" for number in range(count))


def signed(bed: Bed, name: str, rdtype: str, texts: Sequence[str], ttl: int = 3600) -> Script:
    """Adds records to signed.example."""
    rrset = dns.rrset.from_text_list(f"{name}.", ttl, "IN", rdtype, texts)
    signature = bed.tree.signer("signed.example").zone_key.sign(rrset)

    def build(asked: Query) -> Message:
        reply = replies.empty(asked)
        reply.answer += [rrset, signature]
        return reply

    return scripts.about(name, scripts.of_type(rdtype, scripts.answering(build)))


class Line:
    """A client's socket, which is closed when the object goes."""

    def __init__(
        self, address: str = LISTENER, port: int = 53, tcp: bool = False, source: str = ""
    ):
        self.tcp = tcp
        kind = socket.SOCK_STREAM if tcp else socket.SOCK_DGRAM
        self.socket = socket.socket(family_of(address), kind)
        self.socket.settimeout(PATIENCE_SECONDS / 3)
        if source:
            self.socket.bind((source, 0))
        self.socket.connect(socket.getaddrinfo(address, port, flags=socket.AI_NUMERICHOST)[0][4])

    def __del__(self) -> None:
        self.socket.close()

    def reset(self) -> None:
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        self.socket.close()

    def send(self, *messages: Message | bytes) -> "Line":
        wires = [each if isinstance(each, bytes) else each.to_wire() for each in messages]
        for piece in [b"".join(map(frame, wires))] if self.tcp else wires:
            self.socket.sendall(piece)
        return self

    def receive_wire(self) -> bytes:
        """Empty at the end of a connection."""
        try:
            return read_frame(self.socket) if self.tcp else self.socket.recv(65535)
        except ConnectionResetError:
            return b""

    def receive(self) -> Message:
        return parse(self.receive_wire())

    def ask(self, message: Message) -> Message:
        reply = self.send(message).receive()
        assert reply.id == message.id and "QR" in flags(reply)
        return reply

    def is_quiet(self) -> bool:
        """Whether nothing comes before the reply to a query that needs no lookup."""
        marker = query("marker", rdclass="CH", id=0xFFFF)
        return self.send(marker).receive().id == marker.id


def ask(name: str, *arguments: object, tcp: bool = False, **keywords: object) -> Message:
    """One query to the default address, with the arguments of `query`."""
    return Line(tcp=tcp).ask(query(name, *arguments, **keywords))


class Listener:
    """Returns once it is listening, or has exited."""

    def __init__(self, command: Sequence[str | Path], variables: dict[str, str], **popen: object):
        self._log = tempfile.NamedTemporaryFile("a")
        self.process = subprocess.Popen(
            command,
            env={"PATH": os.environ["PATH"], "LC_ALL": "C"} | variables,
            stdin=subprocess.DEVNULL,
            stderr=self._log,
            **popen,
        )
        self._await(lambda: "listening on" in self.said() or self.process.poll() is not None)

    def _await(self, condition: Callable[[], bool]) -> None:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not condition():
            assert time.monotonic() < deadline, self.said()
            time.sleep(0.002)

    def said(self) -> str:
        return Path(self._log.name).read_text()

    def _signal(self, number: int, response: str) -> None:
        before = self.said().count(response)
        self.process.send_signal(number)
        self._await(lambda: self.said().count(response) > before or self.process.poll() is not None)
        assert self.process.poll() is None, self.said()

    def reload(self) -> None:
        self._signal(signal.SIGHUP, "reloaded")

    def counters(self) -> dict[str, int]:
        self._signal(signal.SIGUSR1, "now.heap")
        said = self.said()
        latest = re.findall(r"^(\S+) (\d+)$", said[said.rindex("\nqueries ") :], re.MULTILINE)
        return {name: int(value) for name, value in latest}

    def counters_once(self, condition: Callable[[dict[str, int]], bool]) -> dict[str, int]:
        deadline = time.monotonic() + PATIENCE_SECONDS / 4
        while not condition(counted := self.counters()):
            assert time.monotonic() < deadline, counted
        return counted

    def reaches(self, counter: str, value: int) -> bool:
        return eventually(lambda: self.counters()[counter] == value)

    def status(self) -> dict[str, list[str]]:
        lines = (proc_folder(self.process.pid) / "status").read_text().splitlines()
        return {line.split(":")[0]: line.split()[1:] for line in lines}

    def stop(self, number: int = signal.SIGTERM) -> int:
        self.process.send_signal(number)
        return self.process.wait(PATIENCE_SECONDS)

    def close(self) -> None:
        """Fails if it has crashed."""
        try:
            assert self.stop() >= 0, self.said()
        finally:
            self.process.kill()
            self._log.close()


def own_settings(bed: Bed, name: str, *lines: str) -> dict[str, str]:
    """Variables that give a listener these lines and the anchor in place of stubborn.conf."""
    path = bed.host.folder / f"{name}.conf"
    path.write_text("\n".join([*lines, f"trust-anchor-file {bed.anchor_file}\n"]))
    return {"STUBBORN_CONF": str(path)}


Serve = Callable[..., Listener]


@pytest.fixture
def serve(bed: Bed) -> Iterator[Serve]:
    """Starts listeners. `through` is a command that runs the rest of its arguments."""
    with contextlib.ExitStack() as stack:

        def start(
            *arguments: str,
            through: Sequence[str | Path] = (),
            prefix: Path = bed.prefix,
            variables: dict[str, str] | None = None,
            **popen: object,
        ) -> Listener:
            command = [*through, prefix / "bin/stubborn", "serve", *arguments]
            started = Listener(command, variables or {}, **popen)
            return stack.enter_context(contextlib.closing(started))

        yield start


@pytest.fixture
def listener(serve: Serve) -> Listener:
    """At the default address, with the bed's default settings."""
    return serve()


@pytest.fixture
def black_hole(bed: Bed) -> Iterator[None]:
    """Keeps queries below `held.example` pending, at less cost than a silent relay."""
    bed.resolv_conf(PATIENT)
    bed.settings(*HOLDING)
    with socket.socket(type=socket.SOCK_DGRAM) as hole:
        hole.bind((NOBODY, 5353))
        yield


def held(numbers: Iterable[int]) -> list[Message]:
    """Queries for the black hole, with these IDs."""
    return [query(f"n{number}.held.example", id=number) for number in numbers]


@pytest.fixture(params=[False, True], ids=["udp", "tcp"])
def tcp(request: pytest.FixtureRequest) -> bool:
    return request.param


@pytest.fixture
def firmware_prefix(prefix: Path) -> Path:
    installed = prefix.parent / "musl-bearssl"
    require_programs("musl-gcc")
    require((installed / "lib/libstubborn-libc.a").exists(), f"scripts/build-musl {installed}")
    return installed
