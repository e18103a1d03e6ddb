"""Builds replies, and takes them apart."""

import dns.edns
import dns.message
import dns.rcode
import dns.rdatatype
import dns.rrset
from dns.message import Message
from dns.rrset import RRset

from .addresses import FORGED, FORGED6
from .query import Query
from .zone import TTL

COOKIE = 10
FORGERIES = {"A": FORGED, "AAAA": FORGED6, "PTR": "forged.example.", "TXT": "forged"}


def empty(query: Query, rcode: int = dns.rcode.NOERROR) -> Message:
    reply = dns.message.make_response(query.message, recursion_available=True)
    reply.set_rcode(rcode)
    reply.ednsflags |= query.message.ednsflags
    return reply


def unsigned(query: Query, data: dict[str, str]) -> Message:
    """Answers from a table by type; other types get no records."""
    reply = empty(query)
    if text := data.get(query.type):
        reply.answer.append(dns.rrset.from_text(query.question.name, TTL, "IN", query.type, text))
    return reply


def forged(query: Query) -> Message:
    """Matches the query in every field: only DNSSEC or a cookie can tell it from the truth."""
    return unsigned(query, FORGERIES)


def altered(query: Query) -> Message:
    """The genuine reply, signatures and all, but with the forger's data in the answer."""
    reply = query.genuine()
    for index, rrset in enumerate(reply.answer):
        if text := FORGERIES.get(type_of(rrset)):
            reply.answer[index] = dns.rrset.from_text(rrset.name, TTL, "IN", rrset.rdtype, text)
    return reply


def type_of(rrset: RRset) -> str:
    return dns.rdatatype.to_text(rrset.rdtype)


def remove(reply: Message, *types: str) -> Message:
    """Drops the records of some types, and their signatures."""
    unwanted = {dns.rdatatype.from_text(rdtype) for rdtype in types}
    for section in (reply.answer, reply.authority, reply.additional):
        section[:] = [r for r in section if not unwanted & {r.rdtype, r.covers}]
    return reply


def with_cookie(reply: Message, cookie: bytes) -> Message:
    option = dns.edns.GenericOption(COOKIE, cookie)
    reply.use_edns(0, reply.ednsflags, 1232, options=[option])
    return reply


def overwrite(wire: bytes, offset: int, data: bytes) -> bytes:
    return wire[:offset] + data + wire[offset + len(data) :]
