"""Scripts that imitate servers met in the field: odd, but not hostile."""

from collections.abc import Callable, Iterator

import dns.edns
import dns.flags
import dns.name
import dns.rcode
import dns.rrset
from dns.message import Message

from . import replies, scripts
from .addresses import FORGED
from .query import Query, Script, Step
from .signer import Signer
from .zone import NEGATIVE_TTL

SERVER_COOKIE = b"\x01\0\0\0testbed-crumb"


def recased(query: Query, wire: bytes, change: Callable[[bytes], bytes]) -> bytes:
    return replies.overwrite(wire, 12, change(query.question.name.to_wire()))


def lower_casing(query: Query) -> Iterator[Step]:
    yield recased(query, query.genuine_wire(), bytes.lower)


def truncated(query: Query) -> Message:
    reply = replies.empty(query)
    reply.flags |= dns.flags.TC
    return reply


def with_cookies(query: Query) -> Iterator[Step]:
    sent = query.option(replies.COOKIE)
    reply = query.genuine()
    yield replies.with_cookie(reply, sent[:8] + SERVER_COOKIE) if sent else reply


def demanding_cookies(query: Query) -> Iterator[Step]:
    """Gives BADCOOKIE until the client returns the server's cookie (RFC 7873 5.2.3)."""
    sent = query.option(replies.COOKIE)
    if sent and sent[8:] != SERVER_COOKIE:
        refusal = replies.empty(query, dns.rcode.BADCOOKIE)
        yield replies.with_cookie(refusal, sent[:8] + SERVER_COOKIE)
    else:
        yield from with_cookies(query)


rejecting_options = scripts.when(
    lambda query: bool(query.message.options), scripts.failing(dns.rcode.FORMERR)
)


def knowing(name: str, data: dict[str, str], otherwise: Script = scripts.honest) -> Script:
    """Answers one name itself, with neither signatures nor EDNS, as home routers do."""

    def local(query: Query) -> Message:
        reply = replies.unsigned(query, data)
        reply.use_edns(False)
        return reply

    return scripts.about(name, scripts.answering(local), otherwise)


def _without_do(query: Query) -> Message:
    reply = replies.remove(query.genuine(), "RRSIG", "NSEC", "NSEC3")
    reply.ednsflags = 0
    return reply


clearing_do = scripts.answering(_without_do)

# Captive portals, before the login.
redirecting = scripts.answering(lambda query: replies.unsigned(query, {"A": FORGED}))
denying_edns = scripts.when(
    lambda query: query.message.edns >= 0, scripts.failing(dns.rcode.NXDOMAIN), redirecting
)


def blocking(domain: str, rcode: int = dns.rcode.NOERROR, extended_error: int = 15) -> Script:
    """A blocklist, which gives its reason as RFC 8914 says."""

    def block(query: Query) -> Message:
        reply = replies.empty(query, rcode) if rcode else replies.unsigned(query, {"A": "0.0.0.0"})
        option = dns.edns.GenericOption(15, extended_error.to_bytes(2, "big") + b"\x1b[2Jlisted")
        reply.use_edns(0, reply.ednsflags, 1232, options=[option])
        return reply

    return scripts.within(domain, scripts.answering(block))


def matching_case(name: str, data: dict[str, str]) -> Script:
    """Knows a name only as it is spelt, and forwards every other spelling."""
    return scripts.when(lambda query: str(query.question.name) == f"{name}.", knowing(name, data))


def compact_denial(signer: Signer, name: str, types: str) -> Script:
    """Denies every type at a name, with one NSEC record made for it (RFC 9824)."""

    def deny(query: Query) -> Message:
        owner = dns.name.from_text(name)
        nsec = dns.rrset.from_text(owner, NEGATIVE_TTL, "IN", "NSEC", f"\\000.{owner} {types}")
        reply = replies.remove(query.genuine(), "NSEC")
        reply.set_rcode(dns.rcode.NOERROR)
        reply.authority += [nsec, signer.zone_key.sign(nsec)]
        return reply

    return scripts.about(name, scripts.answering(deny))
