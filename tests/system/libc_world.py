"""The names of the comparison with glibc."""

import dns.rcode
import dns.reversename

from testbed import keys
from testbed.zone import Denial, Zone

# Of several scopes and labels, on and off the test networks, so that the sorting rules decide.
# No IPv4 address may tie with an IPv6 one: glibc would put first whichever reply came first.
_MIXED = (
    "192.0.2.9 10.9.1.200 10.9.1.3 10.9.3.3 10.9.2.77 169.254.1.1 127.0.0.9 198.18.0.1 "
    "2001:db8::9 2001:db8:1::3 2001:db8:1:0:8000::1 2001:db8:3::1 fd00:9::7 2002:c000:201::1 "
    "2001::5 fec0::1 fe80::9 ::1"
).split()
MAPPED_RECORDS = "::ffff:192.0.2.7", "::ffff:192.0.2.8"


def _addresses(owner: str, addresses: list[str]) -> list[str]:
    return [f"{owner} {'AAAA' if ':' in address else 'A'} {address}" for address in addresses]


_RECORDS = (
    *_addresses("www", ["192.0.2.1", "2001:db8::1"]),
    *_addresses("half", ["192.0.2.2", "2001:db8::2"]),
    *_addresses("mixed", _MIXED),
    *_addresses("few", _MIXED[::3]),
    *_addresses("several", _MIXED[1::2]),
    *_addresses("many", [f"198.18.0.{last}" for last in range(1, 101)]),
    "v4 A 192.0.2.4",
    "v6 AAAA 2001:db8::6",
    f"mapped AAAA {MAPPED_RECORDS[0]}",
    *_addresses("part-mapped", [MAPPED_RECORDS[1], "2001:db8::8"]),
    "two.labels A 192.0.2.10",
    "*.wild A 192.0.2.11",
    "under_score A 192.0.2.12",
    "xn--bcher-kva A 192.0.2.13",
    r"semi\;colon A 192.0.2.14",
    "-dash A 192.0.2.15",
    "both A 192.0.2.16",
    "found A 192.0.2.17",
    "busy A 192.0.2.18",
    "down A 192.0.2.19",
    'text TXT "one" "two"',
    "mail MX 10 www",
    "mail MX 20 v4",
    "_sip._tcp SRV 1 2 5060 www",
    "alias CNAME www",
    "chain CNAME alias",
    "to-v4 CNAME v4",
    "to-text CNAME text",
    "to-nowhere CNAME missing",
    "to-signed CNAME few.signed.example.",
    "to-plain CNAME few.plain.example.",
    "to-idn CNAME xn--bcher-kva",
    r"to-unsafe CNAME semi\;colon",
    "via-unsafe CNAME to-unsafe",
    r"past-unsafe CNAME a\032b",
    r"a\032b CNAME www",
    "moved DNAME other.example.",
)

# Labels that only the second search domain has, or has with other data.
_OTHER_RECORDS = (
    "www A 192.0.2.31",
    "text A 192.0.2.32",
    "v4 AAAA 2001:db8::33",
    "only A 192.0.2.34",
)

_POINTERS = {
    1: ["PTR www.signed.example."],
    2: ["PTR one.plain.example.", "PTR two.plain.example."],
    3: [r"PTR semi\;colon.plain.example."],
    4: ["PTR -dash.plain.example."],
    5: ["PTR xn--bcher-kva.plain.example."],
    6: ["CNAME pointer.other.example."],
    7: ["CNAME missing.other.example."],
    8: ['TXT "no pointer"'],
    9: ["PTR printer.home.example."],
    10: ["PTR 192.0.2.1."],
}

SIGNED_NETWORK, PLAIN_NETWORK, IPV6_NETWORK = "192.88.99.", "192.88.98.", "3fff::"
BOGUS_ZONE = "expired.example"

# The upstream fails every name that has one of these labels.
FAILURES = {
    **dict.fromkeys(["servfail", "202"], dns.rcode.SERVFAIL),
    **dict.fromkeys(["refused", "205"], dns.rcode.REFUSED),
    **dict.fromkeys(["formerr", "201"], dns.rcode.FORMERR),
}


def _pointers(network: str) -> list[str]:
    return [
        f"{dns.reversename.from_address(f'{network}{last}')} {record}"
        for last, records in _POINTERS.items()
        for record in records
    ]


def zones() -> list[Zone]:
    return [
        Zone("."),
        Zone("example", denial=Denial.NSEC3),
        Zone("signed.example", _RECORDS),
        Zone("plain.example", _RECORDS, algorithm=None),
        Zone("other.example", [*_OTHER_RECORDS, "pointer PTR classless.plain.example."]),
        Zone(BOGUS_ZONE, _OTHER_RECORDS, validity=keys.EXPIRED),
        Zone("arpa"),
        Zone("in-addr.arpa", _pointers(SIGNED_NETWORK)),
        Zone("98.88.192.in-addr.arpa", _pointers(PLAIN_NETWORK), algorithm=None),
        Zone("ip6.arpa", _pointers(IPV6_NETWORK)),
    ]


def failure_for(name: str, rdtype: str) -> int | None:
    if name in ("half.signed.example", "half.plain.example") and rdtype == "AAAA":
        return dns.rcode.SERVFAIL
    return next((FAILURES[label] for label in name.split(".") if label in FAILURES), None)
