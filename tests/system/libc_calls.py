"""Spells the commands of the program in libc_probe, and reads its results."""

import socket
import sys
from typing import Any

import dns.rdataclass
import dns.rdatatype
from client import Response

from testbed.addresses import family_of

Call = tuple[str | int, ...]
Result = dict[str, Any]

NULL = "(null)"

# What Python's socket module lacks.
AI_IDN, AI_CANONIDN, NI_IDN = 0x40, 0x80, 0x20
EAI_INPROGRESS, EAI_CANCELED, EAI_NOTCANCELED, EAI_ALLDONE = -100, -101, -102, -103
GAI_WAIT, GAI_NOWAIT = 0, 1
RES_USEVC, RES_DEFNAMES, RES_DNSRCH = 0x8, 0x80, 0x200
RES_USE_DNSSEC, RES_NOTLDQUERY = 0x800000, 0x1000000


def packed(address: str) -> bytes:
    return socket.inet_pton(family_of(address), address)


def getaddrinfo(name: str, family: int = socket.AF_INET, flags: int = 0) -> Call:
    return ("getaddrinfo", name, NULL, flags, family, socket.SOCK_STREAM, 0)


def gethostbyname(name: str, suffix: str = "name", family: int = socket.AF_INET) -> Call:
    return ("gethostby", suffix, name, family, 8192)


def gethostbyaddr(address: str, suffix: str = "addr") -> Call:
    return ("gethostby", suffix, packed(address).hex(), family_of(address), 8192)


def sockaddr(address: str, port: int = 0, scope: int = 0) -> bytes:
    head = native(family_of(address), 2) + port.to_bytes(2, "big")
    if ":" in address:
        return head + bytes(4) + packed(address) + native(scope, 4)
    return head + packed(address) + bytes(8)


def native(value: int, size: int) -> bytes:
    return value.to_bytes(size, sys.byteorder)


def getnameinfo(address: str, flags: int = socket.NI_NAMEREQD) -> Call:
    return ("getnameinfo", sockaddr(address).hex(), 1025, -1, flags)


def query(function: str, name: str, rdtype: str = "A", rdclass: str = "IN") -> Call:
    numbers = dns.rdataclass.from_text(rdclass), dns.rdatatype.from_text(rdtype)
    return ("query", function, name, NULL, *numbers, 4096)


def send(function: str, wire: bytes) -> Call:
    return ("send", function, wire.hex(), 4096)


def outcome(result: Result) -> list[str] | int:
    """getaddrinfo's addresses in their order, or its EAI_ code."""
    return result["error"] or [entry[0] for entry in result["entries"]]


def response(result: Result) -> Response:
    return Response(result["length"], result["h_errno"], bytes.fromhex(result["buffer"]))
