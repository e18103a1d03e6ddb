"""Scripts for the relay, and ways to combine them."""

import itertools
from collections.abc import Callable, Iterator

from dns.message import Message

from . import replies
from .query import Pause, Query, Script, Step

Reply = Callable[[Query], Step]


def honest(query: Query) -> Iterator[Step]:
    yield query.genuine_wire()


def silent(query: Query) -> Iterator[Step]:
    yield from ()


def answering(build: Reply) -> Script:
    return lambda query: [build(query)]


def failing(rcode: int) -> Script:
    return answering(lambda query: replies.empty(query, rcode))


def editing(edit: Callable[[Message], Message]) -> Script:
    return answering(lambda query: edit(query.genuine()))


def when(test: Callable[[Query], bool], script: Script, otherwise: Script = honest) -> Script:
    return lambda query: (script if test(query) else otherwise)(query)


def about(name: str, script: Script, otherwise: Script = honest) -> Script:
    """Uses the script for one name, written in lower case with no final dot."""
    return when(lambda query: query.name == name, script, otherwise)


def within(domain: str, script: Script, otherwise: Script = honest) -> Script:
    """Uses the script for a name and all below it."""
    return when(lambda query: f".{query.name}".endswith(f".{domain}"), script, otherwise)


def of_type(rdtype: str, script: Script, otherwise: Script = honest) -> Script:
    return when(lambda query: query.type == rdtype, script, otherwise)


def over_udp(script: Script, otherwise: Script = honest) -> Script:
    return when(lambda query: not query.tcp, script, otherwise)


def at_first(count: int, script: Script, otherwise: Script = honest) -> Script:
    seen = itertools.count()
    return when(lambda query: next(seen) < count, script, otherwise)


def preceded_by(junk: Reply, script: Script = honest) -> Script:
    """Something else wins the race for every UDP query, so asking again does not help."""

    def race(query: Query) -> Iterator[Step]:
        # Fetched beforehand, so that the gap does not depend on how busy the machine is.
        steps = list(script(query))
        yield junk(query)
        yield Pause(0.02)
        yield from steps

    return over_udp(race, script)


forging = answering(replies.altered)
stripping = editing(lambda reply: replies.remove(reply, "RRSIG", "NSEC", "NSEC3"))
