"""Drives the C probe: one process, in which a test makes libc calls one after another."""

import contextlib
import json
import os
import select
import signal
import socket
import subprocess
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import dns.message
import dns.rdatatype
from dns.message import Message

from testbed.bed import PATIENCE_SECONDS

# Values of h_errno.
NETDB_INTERNAL, HOST_NOT_FOUND, TRY_AGAIN, NO_RECOVERY, NO_DATA = -1, 1, 2, 3, 4


@dataclass(frozen=True)
class Lookup:
    """What getaddrinfo gave."""

    error: int
    canonical: str | None
    entries: list[list[Any]]

    @property
    def outcome(self) -> list[str] | int:
        """The sorted addresses, or the EAI_ code."""
        return self.error or sorted(address for address, _ in self.entries)


@dataclass(frozen=True)
class Response:
    """What a res_ function gave."""

    length: int
    h_errno: int
    buffer: bytes

    @property
    def message(self) -> Message:
        if self.length < 0:
            return dns.message.from_wire(self.buffer, ignore_trailing=True)
        return dns.message.from_wire(self.buffer[: self.length])

    def data(self, rdtype: str) -> list[str]:
        wanted = dns.rdatatype.from_text(rdtype)
        return sorted(str(r) for rrset in self.message.answer for r in rrset if r.rdtype == wanted)


def command_line(*words: str | int) -> bytes:
    text = (word if isinstance(word, str) else f"{word:d}" for word in words)
    return "\t".join(text).encode() + b"\n"


class Client:
    def __init__(
        self, probe: Path, environment: dict[str, str], launcher: Sequence[str] = ()
    ) -> None:
        pipe, command = subprocess.PIPE, [*launcher, probe]
        self._process = subprocess.Popen(
            command, env=environment, stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True
        )

    @property
    def pid(self) -> int:
        return self._process.pid

    def close(self) -> None:
        """Ends the process, which must leave quietly: a library may not write to its streams."""
        if self._process.returncode is not None:
            return
        try:
            output = self._process.communicate(timeout=PATIENCE_SECONDS)
        finally:
            self._kill()
        assert (self._process.returncode, *output) == (0, b"", b"")

    def _kill(self) -> None:
        """Takes the probe's own group, since a child that it forked would keep the pipes open."""
        if self._process.poll() is None:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(self._process.pid, signal.SIGKILL)

    def call(self, *words: str | int) -> Any:
        process = self._process
        process.stdin.write(command_line(*words))
        process.stdin.flush()
        ready, _, _ = select.select([process.stdout], [], [], PATIENCE_SECONDS)
        line = process.stdout.readline() if ready else b""
        if not line.endswith(b"\n"):
            self._kill()
            complaint = process.communicate()[1].decode()
            fate = f"ended with {process.returncode}" if ready else "hung"
            raise AssertionError(f"the probe {fate} in {words}: {complaint}")
        return json.loads(line)

    def getaddrinfo(
        self, name: str, family: int = socket.AF_UNSPEC, flags: int = 0, service: str = ""
    ) -> Lookup:
        return Lookup(**self.call("getaddrinfo", name, family, flags, service))

    def resolve(self, name: str, family: int = socket.AF_UNSPEC, flags: int = 0) -> list[str] | int:
        return self.getaddrinfo(name, family, flags).outcome

    def resolve_asynchronously(self, name: str) -> list[str] | int:
        return Lookup(**self.call("getaddrinfo_a", name)).outcome

    def resolve_in_child(self, name: str) -> list[str] | int:
        return Lookup(**self.call("fork", name)).outcome

    def start_thread(self, name: str) -> None:
        self.call("start", name)

    def join_threads(self) -> list[list[str] | int | None]:
        """The outcome of each thread's IPv4 lookup; None if it was cancelled."""
        return [result and Lookup(**result).outcome for result in self.call("join")]

    def query(
        self, name: str, rdtype: str = "A", function: str = "res_query", size: int = 4096
    ) -> Response:
        return self._response("query", function, name, dns.rdatatype.from_text(rdtype), size)

    def send(self, query: Message | bytes, function: str = "res_send") -> Response:
        wire = query if isinstance(query, bytes) else query.to_wire()
        return self._response("send", function, wire.hex(), 4096)

    def _response(self, *words: str | int) -> Response:
        result = self.call(*words)
        return Response(result["length"], result["h_errno"], bytes.fromhex(result["buffer"]))


Spawn = Callable[..., Client]
