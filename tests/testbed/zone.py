"""The description of a zone, from which a tree is built."""

import enum
from collections.abc import Sequence
from dataclasses import dataclass

import dns.name

from . import keys

TTL = 3600
NEGATIVE_TTL = 300


class Denial(enum.Enum):
    NSEC = "nsec"
    NSEC3 = "nsec3"
    OPT_OUT = "opt-out"


@dataclass(frozen=True)
class Zone:
    """The tree adds the SOA, the name servers, the delegations and their DS records."""

    name: str
    records: Sequence[str] = ()  # Zone-file lines, relative to the zone.
    algorithm: int | None = 13  # None leaves the zone unsigned.
    digests: Sequence[int] = (2,)  # The parent gets one DS record for each.
    denial: Denial = Denial.NSEC
    salt: bytes = b""
    iterations: int = 0
    validity: tuple[int, int] = keys.CURRENT
    rsa_bits: int = 2048

    @property
    def origin(self) -> dns.name.Name:
        return dns.name.from_text(self.name)
