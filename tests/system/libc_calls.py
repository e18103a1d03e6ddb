"""Builds the program in libc_probe, and spells its commands."""

import os
import re
import shlex
import socket
import subprocess
import sys
from pathlib import Path
from typing import Any

import dns.rdataclass
import dns.rdatatype
from client import Response

Call = tuple[str | int, ...]
Result = dict[str, Any]

NULL = "(null)"

# What Python's socket module lacks.
AI_IDN, AI_CANONIDN, NI_IDN = 0x40, 0x80, 0x20
EAI_INPROGRESS, EAI_CANCELED, EAI_NOTCANCELED, EAI_ALLDONE = -100, -101, -102, -103
GAI_WAIT, GAI_NOWAIT = 0, 1
RES_USEVC, RES_DEFNAMES, RES_DNSRCH = 0x8, 0x80, 0x200
RES_USE_EDNS0, RES_USE_DNSSEC, RES_NOTLDQUERY = 0x100000, 0x800000, 0x1000000

_SOURCES = Path(__file__).parent / "libc_probe"


def _compile(*arguments: str | Path) -> None:
    compiler = shlex.split(os.environ.get("CC", "cc"))
    flags = ["-std=c11", "-D_GNU_SOURCE", "-Wall", "-Wextra", "-Werror", "-pthread"]
    subprocess.run([*compiler, *flags, *arguments], check=True)


def _old_version() -> str:
    """The symbol version of the old res_ names, which depends on the architecture."""
    libc = re.search(r"/\S*/libc[.-][\d.]*so\S*", Path("/proc/self/maps").read_text())[0]
    symbols = subprocess.check_output(["nm", "--dynamic", libc], text=True)
    return re.search(r"__res_nquery@+(\S+)", symbols)[1]


def build_probe(program: Path, *link_first: str | Path) -> Path:
    sources = [f'-DOLD_VERSION="{_old_version()}"', *sorted(_SOURCES.glob("*.c"))]
    _compile(*sources, "-o", program, *link_first, "-ldl", "-lresolv", "-lanl")
    return program


def build_modules(folder: Path) -> None:
    """The NSS services `sample` and `older`."""
    for name, flags in (("sample", []), ("older", ["-DOLD_STYLE"])):
        library = folder / f"libnss_{name}.so.2"
        _compile("-shared", "-fPIC", *flags, _SOURCES / "module/nss_sample.c", "-o", library)


def line(call: Call) -> bytes:
    words = (word if isinstance(word, str) else f"{word:d}" for word in call)
    return "\t".join(words).encode() + b"\n"


def family_of(address: str) -> int:
    return socket.AF_INET6 if ":" in address else socket.AF_INET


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
