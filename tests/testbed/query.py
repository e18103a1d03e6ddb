"""What a relay's script is given, and what it can do about it."""

import socket
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import dns.message
import dns.rdatatype
from dns.message import Message

_UPSTREAM_SECONDS = 10


def frame(wire: bytes) -> bytes:
    return len(wire).to_bytes(2, "big") + wire


def read_frame(stream: socket.socket) -> bytes:
    """The next message on a TCP connection; empty at its end."""

    def read(count: int) -> bytes:
        data = b""
        while len(data) < count and (more := stream.recv(count - len(data))):
            data += more
        return data

    return read(int.from_bytes(read(2), "big"))


class Query:
    """One query that reached a relay."""

    def __init__(self, wire: bytes, tcp: bool, client: tuple, server: str, upstream: str) -> None:
        self.wire = wire
        self.tcp = tcp
        self.client: tuple[str, int] = client[:2]
        self.server = server
        self._upstream = upstream
        self.message = dns.message.from_wire(wire)
        self.question = self.message.question[0]
        self.name = self.question.name.to_text(omit_final_dot=True).lower()
        self.type = dns.rdatatype.to_text(self.question.rdtype)

    def __repr__(self) -> str:
        return f"<{self.name} {self.type} over {'TCP' if self.tcp else 'UDP'}>"

    def option(self, code: int) -> bytes | None:
        for option in self.message.options:
            if option.otype == code:
                return option.to_wire()
        return None

    def genuine_wire(self, whole: bool = False) -> bytes:
        """The recursive server's reply. With `whole`, it is not cut to a datagram's size."""
        tcp = self.tcp or whole
        with socket.socket(type=socket.SOCK_STREAM if tcp else socket.SOCK_DGRAM) as upstream:
            upstream.settimeout(_UPSTREAM_SECONDS)
            upstream.connect((self._upstream, 53))
            upstream.sendall(frame(self.wire) if tcp else self.wire)
            return read_frame(upstream) if tcp else upstream.recv(65535)

    def genuine(self, whole: bool = False) -> Message:
        return dns.message.from_wire(self.genuine_wire(whole))

    def ask_instead(self, name: str, rdtype: str) -> Message:
        """The recursive server's reply to another question."""
        wire = dns.message.make_query(name, rdtype, want_dnssec=True).to_wire()
        return Query(wire, True, self.client, self.server, self._upstream).genuine()


@dataclass(frozen=True)
class Pause:
    seconds: float


@dataclass(frozen=True)
class Unreachable:
    """An ICMP error about a UDP query. Only a sender on the path could quote the query itself."""

    quote_query: bool = False
    prohibited: bool = False


@dataclass(frozen=True)
class HangUp:
    """Closes the TCP connection."""


@dataclass(frozen=True)
class Stray:
    """A datagram for the client's port, from an address and port that it did not ask."""

    reply: Message
    source: tuple[str, int]


Step = bytes | Message | Pause | Unreachable | HangUp | Stray

# A script yields the steps with which the relay answers one query; none at all is silence.
Script = Callable[[Query], Iterable[Step]]
