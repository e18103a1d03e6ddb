"""Links zones into a tree by delegations, and signs it."""

from collections.abc import Iterable, Iterator

import dns.name
import dns.rrset
import dns.zone
from dns.name import Name
from dns.rrset import RRset

from .signer import Signer
from .zone import NEGATIVE_TTL, TTL, Zone


class Tree:
    """Zones under a signed root. Trees with different numbers can be served side by side."""

    def __init__(self, zones: Iterable[Zone], number: int = 0) -> None:
        self.number = number
        self.zones = {zone.origin: zone for zone in zones}
        self.signers = {name: Signer(z) for name, z in self.zones.items() if z.algorithm}
        self.resolver_address = f"127.53.{number}.53"

    @property
    def anchor(self) -> str:
        """The root's DS record, as a line of a zone file."""
        return f". IN DS {self.signers[dns.name.root].entry_key.ds()}\n"

    def signer(self, zone: str) -> Signer:
        return self.signers[dns.name.from_text(zone)]

    def enclosing(self, name: Name) -> Zone:
        """The deepest zone at or above a name."""
        while name not in self.zones:
            name = name.parent()
        return self.zones[name]

    def parent(self, zone: Zone) -> Zone | None:
        return None if zone.origin == dns.name.root else self.enclosing(zone.origin.parent())

    def server_address(self, zone: Zone) -> str:
        """A zone never shares a server with its parent, so that referrals really happen."""
        depth = 1
        while zone := self.parent(zone):
            depth += 1
        return f"127.53.{self.number}.{depth}"

    def name_server_records(self, zone: Zone) -> list[str]:
        server = dns.name.from_text("ns", zone.origin)
        return [f"{zone.origin} {TTL} NS {server}", f"{server} {TTL} A {self.server_address(zone)}"]

    def zone_file(self, zone: Zone) -> str:
        parsed = dns.zone.from_text("\n".join(self._lines(zone)), zone.origin, relativize=False)
        content: list[RRset] = [
            dns.rrset.from_rdata_list(name, rdataset.ttl, rdataset)
            for name, rdataset in parsed.iterate_rdatasets()
        ]
        if zone.algorithm:
            content = self.signers[zone.origin].sign_zone(content)
        return "".join(f"{rrset}\n" for rrset in content)

    def _lines(self, zone: Zone) -> Iterator[str]:
        yield f"$TTL {TTL}"
        yield f"@ SOA ns hostmaster 1 7200 900 1209600 {NEGATIVE_TTL}"
        yield from self.name_server_records(zone)
        yield from zone.records
        for origin, child in self.zones.items():
            if self.parent(child) is not zone:
                continue
            yield from self.name_server_records(child)
            if child.algorithm:
                key = self.signers[origin].entry_key
                yield from (f"{origin} DS {key.ds(digest)}" for digest in child.digests)
