"""Signs one zone, with an NSEC or NSEC3 chain."""

from collections.abc import Iterable, Iterator

import dns.dnssec
import dns.name
import dns.rdatatype
import dns.rrset
from dns.name import Name
from dns.rrset import RRset

from .keys import ENTRY_KEY, ZONE_KEY, Key
from .zone import NEGATIVE_TTL, TTL, Denial, Zone

_Types = dict[Name, set[str]]


def _type(rrset: RRset) -> str:
    return dns.rdatatype.to_text(rrset.rdtype)


def _ring(items: Iterable[Name | str]) -> Iterator[tuple[Name | str, Name | str]]:
    """Each item in order with its successor; the last is followed by the first."""
    ordered = sorted(items)
    return zip(ordered, ordered[1:] + ordered[:1])


class Signer:
    """Holds a zone's two keys, so that tests can sign records of their own with them."""

    def __init__(self, zone: Zone) -> None:
        self.zone = zone
        self.entry_key = Key(zone.origin, zone.algorithm, ENTRY_KEY, zone.rsa_bits)
        self.zone_key = Key(zone.origin, zone.algorithm, ZONE_KEY, zone.rsa_bits)

    def key_for(self, rrset: RRset) -> Key:
        return self.entry_key if rrset.rdtype == dns.rdatatype.DNSKEY else self.zone_key

    def sign_zone(self, content: list[RRset]) -> list[RRset]:
        """The content together with keys, denial chain and signatures."""
        origin = self.zone.origin
        content = content + list(self._apex())
        cuts = {rrset.name for rrset in content if _type(rrset) == "NS"} - {origin}
        types: _Types = {}
        signed = []
        for rrset in content:
            if any(rrset.name != cut and rrset.name.is_subdomain(cut) for cut in cuts):
                continue  # Glue belongs to the child.
            present = types.setdefault(rrset.name, set())
            present.add(_type(rrset))
            if rrset.name not in cuts or _type(rrset) == "DS":
                present.add("RRSIG")
                signed.append(rrset)
        chain = list(self._nsec(types) if self.zone.denial is Denial.NSEC else self._nsec3(types))
        signatures = [self.key_for(r).sign(r, self.zone.validity) for r in signed + chain]
        return content + chain + signatures

    def _apex(self) -> Iterator[RRset]:
        origin = self.zone.origin
        yield dns.rrset.from_rdata(origin, TTL, self.entry_key.dnskey, self.zone_key.dnskey)
        if self.zone.denial is not Denial.NSEC:
            yield dns.rrset.from_text(origin, 0, "IN", "NSEC3PARAM", self._parameters(flags=0))

    def _parameters(self, flags: int) -> str:
        return f"1 {flags} {self.zone.iterations} {self.zone.salt.hex() or '-'}"

    def _nsec(self, types: _Types) -> Iterator[RRset]:
        for name, successor in _ring(types):
            listed = " ".join(types[name] | {"NSEC", "RRSIG"})
            yield dns.rrset.from_text(name, NEGATIVE_TTL, "IN", "NSEC", f"{successor} {listed}")

    def _nsec3(self, types: _Types) -> Iterator[RRset]:
        origin = self.zone.origin
        opt_out = self.zone.denial is Denial.OPT_OUT
        types = {name: t for name, t in types.items() if not (opt_out and t == {"NS"})}
        for name in list(types):
            while name != origin:  # RFC 5155 7.1: empty non-terminals are hashed too.
                name = name.parent()
                types.setdefault(name, set())
        hashed = {
            dns.dnssec.nsec3_hash(name, self.zone.salt, self.zone.iterations, 1): listed
            for name, listed in types.items()
        }
        for label, successor in _ring(hashed):
            text = f"{self._parameters(int(opt_out))} {successor} {' '.join(hashed[label])}"
            owner = dns.name.from_text(label.lower(), origin)
            yield dns.rrset.from_text(owner, NEGATIVE_TTL, "IN", "NSEC3", text)
