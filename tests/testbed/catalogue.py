"""The standard zones: one of each kind that a validator must tell apart."""

import dns.reversename

from . import keys
from .addresses import GENUINE, GENUINE6, REVERSIBLE, REVERSIBLE6
from .zone import Denial, Zone

ALGORITHMS = (8, 10, 13, 14, 15, 16)
LEGACY_ALGORITHMS = (5, 7)
DIGESTS = (1, 2, 4)

# More than a datagram of 1232 bytes holds, and more than glibc's first NSS buffer.
MANY_ADDRESSES = [f"198.18.0.{last}" for last in range(1, 151)]
DISTINCT_HOSTS = 32

_HOSTS = (
    f"www A {GENUINE}",
    f"www AAAA {GENUINE6}",
    'www TXT "genuine"',
    f"v4 A {GENUINE}",
    f"v6 AAAA {GENUINE6}",
    f"*.wild A {GENUINE}",
    "named.wild A 192.0.2.2",
    f"below.empty A {GENUINE}",
    "@ MX 10 www",
)

_EXTRAS = (
    "alias CNAME www",
    "to-nsec3 CNAME www.nsec3.example.",
    "to-signed CNAME v4.signed.example.",
    "to-plain CNAME v4.plain.example.",
    "to-expired CNAME v4.expired.example.",
    "to-wildcard CNAME any.wild.nsec3.example.",
    "to-nowhere CNAME missing.nsec3.example.",
    "moved DNAME nsec3.example.",
    f"fleeting 0 A {GENUINE}",
    *(f"many A {address}" for address in MANY_ADDRESSES),
    *(f"host{i} A 198.18.1.{i}" for i in range(DISTINCT_HOSTS)),
)

_NO_SUCH_DIGEST = "00" * 32


def _pointer(address: str) -> str:
    return f"{dns.reversename.from_address(address)} PTR www.signed.example."


def basic_zones() -> list[Zone]:
    """A root, a top-level domain, and a signed and an unsigned zone below it."""
    return [
        Zone(".", algorithm=8),
        Zone("example", denial=Denial.NSEC3),
        Zone("signed.example", _HOSTS + _EXTRAS),
        Zone("plain.example", _HOSTS + _EXTRAS, algorithm=None),
    ]


def all_zones() -> list[Zone]:
    odd_delegations = (
        f"stale DS 1 13 2 {_NO_SUCH_DIGEST}",
        f"unknown-algorithm DS 1 200 2 {_NO_SUCH_DIGEST}",
        f"unknown-digest DS 1 13 200 {_NO_SUCH_DIGEST}",
        f"also-unknown DS 1 200 2 {_NO_SUCH_DIGEST}",
        f"unsigned DS 1 13 2 {_NO_SUCH_DIGEST}",
    )
    return [
        *basic_zones(),
        *(Zone(f"alg{n}.example", _HOSTS, algorithm=n) for n in ALGORITHMS + LEGACY_ALGORITHMS),
        *(Zone(f"digest{n}.example", _HOSTS, digests=(n,)) for n in DIGESTS),
        Zone("nsec3.example", _HOSTS, denial=Denial.NSEC3),
        Zone("salted.example", _HOSTS, denial=Denial.NSEC3, salt=b"\xca\xfe", iterations=5),
        Zone("optout.example", _HOSTS, denial=Denial.OPT_OUT),
        Zone("plain.optout.example", _HOSTS, algorithm=None),
        Zone("signed.optout.example", _HOSTS),
        Zone("plain.signed.example", _HOSTS, algorithm=None),
        Zone("deep.down.signed.example", _HOSTS, algorithm=15),
        Zone("signed.plain.example", _HOSTS),
        Zone("island.example", _HOSTS, digests=()),
        Zone("expired.example", _HOSTS, validity=keys.EXPIRED),
        Zone("premature.example", _HOSTS, validity=keys.PREMATURE),
        Zone("ds.example", odd_delegations),
        Zone("stale.ds.example", _HOSTS, digests=()),
        Zone("unknown-algorithm.ds.example", _HOSTS, digests=()),
        Zone("unknown-digest.ds.example", _HOSTS, digests=()),
        Zone("also-unknown.ds.example", _HOSTS),
        Zone("unsigned.ds.example", _HOSTS, algorithm=None),
        Zone("arpa"),
        Zone("in-addr.arpa", [_pointer(REVERSIBLE)]),
        Zone("ip6.arpa", [_pointer(REVERSIBLE6)]),
    ]
