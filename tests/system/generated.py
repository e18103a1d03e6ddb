"""Random trees, questions about them, and alterations of the replies. A seed fixes all three."""

import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import dns.name
import dns.rcode
import dns.rdatatype
import dns.rrset
from dns.message import Message
from dns.rrset import RRset

from testbed import keys, replies, scripts
from testbed.catalogue import ALGORITHMS, DIGESTS, LEGACY_ALGORITHMS
from testbed.query import Query, Script
from testbed.tree import Tree
from testbed.zone import Denial, Zone

# Few labels, so that questions often meet names that exist, and their neighbours.
_LABELS = ("a", "b", "c", "m-1", "_x", "z")
_ZONES = 24


def _name(rng: random.Random, depth: int) -> str:
    return ".".join(rng.choices(_LABELS, k=rng.randint(1, depth)))


def _records(rng: random.Random, zones: list[str]) -> Iterator[str]:
    """The zones are those made earlier, so that aliases form no loop."""
    owners = {_name(rng, 3) for _ in range(10)} | {f"*.{_name(rng, 2)}" for _ in range(2)}
    for owner in sorted(owners):
        if zones and rng.random() < 0.15:
            yield f"{owner} CNAME {_name(rng, 2)}.{rng.choice(zones)}."
        else:
            yield from (
                f"{owner} A 198.18.2.{rng.randrange(256)}" for _ in range(rng.randint(1, 3))
            )
            if rng.random() < 0.3:
                yield f"{owner} MX 10 Mail.Example."
    if zones:
        yield f"moved DNAME {rng.choice(zones)}."


def _zone(rng: random.Random, name: str, earlier: list[str], sound: bool) -> Zone:
    flaw = None if sound else rng.choice([None] * 10 + ["unsigned", "unsigned", "island", "dates"])
    return Zone(
        name,
        list(_records(rng, earlier)),
        algorithm=None if flaw == "unsigned" else rng.choice(ALGORITHMS + LEGACY_ALGORITHMS),
        digests=() if flaw == "island" else rng.sample(DIGESTS, rng.randint(1, 2)),
        denial=rng.choice(list(Denial)),
        salt=rng.randbytes(rng.choice([0, 4])),
        iterations=rng.choice([0, 1, 10]),
        validity=rng.choice([keys.EXPIRED, keys.PREMATURE]) if flaw == "dates" else keys.CURRENT,
        rsa_bits=rng.choice([1024, 1280]),
    )


def random_zones(rng: random.Random) -> list[Zone]:
    zones = [Zone(".", algorithm=8), _zone(rng, "example", [], sound=True)]
    for number in range(_ZONES):
        names = [zone.name for zone in zones[1:]]
        parent = rng.choice([name for name in names if name.count(".") < 2] + ["example"] * 4)
        between = rng.choice(["", "", "gap."])
        zones.append(_zone(rng, f"zone{number}.{between}{parent}", names, sound=False))
    return zones


Edit = Callable[[Message, random.Random, Tree], None]


def _sets(reply: Message, *types: str) -> list[tuple[list[RRset], RRset]]:
    """The record sets of some types that a verdict rests on, in an order that does not vary."""
    found = [(s, r) for s in (reply.answer, reply.authority) for r in s]
    found.sort(key=lambda pair: (pair[1].name, pair[1].rdtype, pair[1].covers))
    incidental = (dns.rdatatype.NS, dns.rdatatype.SOA)
    return [
        (section, rrset)
        for section, rrset in found
        if replies.type_of(rrset) in types and rrset.covers not in incidental
    ]


def _changing(types: tuple[str, ...], change: Callable[..., RRset | None]) -> Edit:
    """Replaces or drops one record set, if the reply has any of these types."""

    def edit(reply: Message, rng: random.Random, tree: Tree) -> None:
        if candidates := _sets(reply, *types):
            section, rrset = rng.choice(candidates)
            changed = change(rrset, rng)
            index = section.index(rrset)
            section[index : index + 1] = [changed] if changed else []

    return edit


def _each(rrset: RRset, change: Callable[..., object]) -> RRset:
    return dns.rrset.from_rdata_list(rrset.name, rrset.ttl, [change(rdata) for rdata in rrset])


def _flip(field: str) -> Callable[[RRset, random.Random], RRset]:
    def change(rrset: RRset, rng: random.Random) -> RRset:
        bit = 1 << rng.randrange(8)

        def flipped(value: bytes | int) -> bytes | int:
            return value ^ bit if isinstance(value, int) else value[:-1] + bytes([value[-1] ^ bit])

        return _each(rrset, lambda rdata: rdata.replace(**{field: flipped(getattr(rdata, field))}))

    return change


def _add_address(rrset: RRset, rng: random.Random) -> RRset:
    return dns.rrset.from_text_list(rrset.name, 60, "IN", "A", [*map(str, rrset), "198.18.3.1"])


def _drop_record(rrset: RRset, rng: random.Random) -> RRset | None:
    kept = sorted(rrset)[1:]
    return dns.rrset.from_rdata_list(rrset.name, rrset.ttl, kept) if kept else None


def _reverse_and_age(rrset: RRset, rng: random.Random) -> RRset:
    return dns.rrset.from_rdata_list(rrset.name, 17, sorted(rrset, reverse=True))


def _clear_types(rrset: RRset, rng: random.Random) -> RRset:
    return _each(rrset, lambda rdata: rdata.replace(windows=[(0, b"\0\0\0\0\0\x02")]))


def _redirect(rrset: RRset, rng: random.Random) -> RRset:
    return _each(rrset, lambda rdata: rdata.replace(target=dns.name.from_text("ns.example")))


def _resigning(validity: tuple[int, int], stranger: bool = False) -> Edit:
    def edit(reply: Message, rng: random.Random, tree: Tree) -> None:
        for section, signatures in _sets(reply, "RRSIG"):
            rrsig = signatures[0]
            if rrsig.labels < len(signatures.name) - 1:
                continue  # A wildcard's expansion would need its original owner.
            signer = tree.signers[rrsig.signer]
            rrset = next(r for r in section if r.match(signatures.name, 1, signatures.covers, 0))
            key = keys.Key(rrsig.signer, 13) if stranger else signer.key_for(rrset)
            section[section.index(signatures)] = key.sign(rrset, validity)

    return edit


def _strip(reply: Message, rng: random.Random, tree: Tree) -> None:
    replies.remove(reply, "RRSIG", "NSEC", "NSEC3")


def _deny(reply: Message, rng: random.Random, tree: Tree) -> None:
    reply.answer.clear()
    reply.authority.clear()
    reply.set_rcode(rng.choice([dns.rcode.NOERROR, dns.rcode.NXDOMAIN]))


def _shuffle(reply: Message, rng: random.Random, tree: Tree) -> None:
    rng.shuffle(reply.authority)


_PROOFS = ("NSEC", "NSEC3")
_HARMLESS: dict[str, Edit] = {
    "shuffle-sets": _shuffle,
    "reverse-and-age": _changing(("A", "DS", "DNSKEY"), _reverse_and_age),
    "sign-afresh": _resigning(keys.CURRENT),
}
_SIGNATURE_EDITS: dict[str, Edit] = {
    "drop-signature": _changing(("RRSIG",), lambda rrset, rng: None),
    "flip-signature": _changing(("RRSIG",), _flip("signature")),
    "flip-key-tag": _changing(("RRSIG",), _flip("key_tag")),
    "flip-expiration": _changing(("RRSIG",), _flip("expiration")),
    "flip-original-ttl": _changing(("RRSIG",), _flip("original_ttl")),
    "sign-expired": _resigning(keys.EXPIRED),
    "sign-premature": _resigning(keys.PREMATURE),
    "sign-as-stranger": _resigning(keys.CURRENT, stranger=True),
    "strip": _strip,
    "deny": _deny,
}
_PROOF_EDITS: dict[str, Edit] = {
    "drop-proof": _changing(_PROOFS, lambda rrset, rng: None),
    "clear-types": _changing(_PROOFS, _clear_types),
}
_EDITS: dict[str, dict[str, Edit]] = {
    "answer": {
        **_HARMLESS,
        **_SIGNATURE_EDITS,
        **_PROOF_EDITS,
        "add-address": _changing(("A",), _add_address),
        "drop-address": _changing(("A",), _drop_record),
        "redirect": _changing(("DNAME",), _redirect),
    },
    "DS": {
        **_HARMLESS,
        **_SIGNATURE_EDITS,
        **_PROOF_EDITS,
        "flip-digest": _changing(("DS",), _flip("digest")),
    },
    "DNSKEY": {
        **_HARMLESS,
        **_SIGNATURE_EDITS,
        "drop-key": _changing(("DNSKEY",), _drop_record),
        "flip-key": _changing(("DNSKEY",), _flip("key")),
    },
}


@dataclass(frozen=True)
class Case:
    """A question, and what is done to every reply to one query on its chain."""

    name: str
    rdtype: str
    target: str | None  # "answer", "DS", "DNSKEY", or None for no alteration.
    target_name: str
    edit: str
    seed: int

    def script(self, tree: Tree) -> Script:
        if self.target is None:
            return scripts.honest

        def alter(query: Query) -> Message:
            reply = query.genuine(whole=True)
            _EDITS[self.target][self.edit](reply, random.Random(self.seed), tree)
            return reply

        rdtype = self.rdtype if self.target == "answer" else self.target
        return scripts.when(
            lambda query: (query.name, query.type) == (self.target_name, rdtype),
            scripts.answering(alter),
        )


def random_case(rng: random.Random, zones: list[Zone]) -> Case:
    zone = rng.choice(zones[1:])
    owner = rng.choice(zone.records).split()[0].replace("*", _name(rng, 2))
    label = rng.choice([owner, owner, owner, _name(rng, 3), f"{_name(rng, 1)}.{owner}"])
    name, rdtype = f"{label}.{zone.name}", rng.choice(["A", "A", "A", "MX"])
    target = rng.choice([None, None, "answer", "answer", "answer", "DS", "DNSKEY"])
    edit = rng.choice(sorted(_EDITS[target])) if target else ""
    target_name = name if target == "answer" else zone.name
    return Case(name, rdtype, target, target_name, edit, rng.getrandbits(32))
