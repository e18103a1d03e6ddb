"""Datagrams that are no valid reply. Where one can carry an address, it is the forged one."""

import socket
import struct
from collections.abc import Callable

import dns.flags
import dns.name
import dns.opcode
import dns.rdataclass
import dns.rdatatype
import dns.rrset
from dns.message import Message

from . import replies
from .addresses import FORGED
from .query import Query, Step

_TO_QUESTION = b"\xc0\x0c"
_ADDRESS = socket.inet_aton(FORGED)


def _head(query: Query, answers: int, authorities: int = 0) -> bytes:
    """A matching header and question."""
    question = query.question
    header = struct.pack("!6H", query.message.id, 0x8180, 1, answers, authorities, 0)
    return header + question.name.to_wire() + struct.pack("!HH", question.rdtype, question.rdclass)


def _record(owner: bytes = _TO_QUESTION, data: bytes = _ADDRESS, rdtype: int = 1) -> bytes:
    return owner + struct.pack("!HHIH", rdtype, 1, 60, len(data)) + data


def fragment_of_header(query: Query) -> bytes:
    return _head(query, 1)[:6]


def _another_id(query: Query) -> Message:
    reply = replies.forged(query)
    reply.id ^= 0x5555
    return reply


def _not_a_response(query: Query) -> Message:
    reply = replies.forged(query)
    reply.flags &= ~dns.flags.QR
    return reply


def _another_opcode(query: Query) -> Message:
    reply = replies.forged(query)
    reply.set_opcode(dns.opcode.NOTIFY)
    return reply


def _another_question(query: Query, **changes: object) -> Message:
    question = query.question
    fields = {"name": question.name, "rdclass": question.rdclass, "rdtype": question.rdtype}
    reply = replies.forged(query)
    reply.question = [dns.rrset.RRset(**fields | changes)]
    return reply


def _no_question(query: Query) -> Message:
    reply = replies.forged(query)
    reply.question = []
    return reply


def _pointer_to_itself(query: Query) -> bytes:
    head = _head(query, 1)
    return head + _record(owner=struct.pack("!H", 0xC000 | len(head)))


def _broken_authority(query: Query) -> bytes:
    """A sound answer followed by an NS record whose name has no end."""
    return _head(query, 1, 1) + _record() + _record(data=b"\x05ab", rdtype=dns.rdatatype.NS)


KINDS: dict[str, Callable[[Query], Step]] = {
    "nothing": lambda query: b"",
    "fragment-of-header": fragment_of_header,
    "noise": lambda query: query.wire[:2] + bytes(range(130, 256)),
    "another-id": _another_id,
    "not-a-response": _not_a_response,
    "another-opcode": _another_opcode,
    "another-name": lambda query: _another_question(query, name=dns.name.from_text("x.example")),
    "another-type": lambda query: _another_question(query, rdtype=dns.rdatatype.HINFO),
    "another-class": lambda query: _another_question(query, rdclass=dns.rdataclass.CH),
    "no-question": _no_question,
    "missing-record": lambda query: _head(query, 2) + _record(),
    "cut-record": lambda query: _head(query, 1) + _record()[:-1],
    "long-address": lambda query: _head(query, 1) + _record(data=_ADDRESS * 2),
    "pointer-to-itself": _pointer_to_itself,
    "pointer-past-end": lambda query: _head(query, 1) + _record(owner=b"\xff\xff"),
    "reserved-label": lambda query: _head(query, 1) + _record(owner=b"\x81a\0"),
    "long-name": lambda query: _head(query, 1) + _record(owner=b"\x01a" * 128 + b"\0"),
    "broken-authority": _broken_authority,
}
