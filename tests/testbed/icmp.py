"""Sends ICMP errors about a query, over IPv4 or IPv6."""

import socket
import struct

from .addresses import family_of
from .query import Query, Unreachable


def _with_checksum(packet: bytes, offset: int) -> bytes:
    padded = packet + bytes(len(packet) % 2)
    total = sum(word for (word,) in struct.iter_unpack("!H", padded))
    while total >> 16:
        total = (total & 0xFFFF) + (total >> 16)
    return packet[:offset] + struct.pack("!H", total ^ 0xFFFF) + packet[offset + 2 :]


def send_unreachable(query: Query, error: Unreachable) -> None:
    client, port = query.client
    family = family_of(client)
    ends = socket.inet_pton(family, client) + socket.inet_pton(family, query.server)
    length = 8 + len(query.wire)
    datagram = struct.pack("!4H", port, 53, length, 0) + (query.wire if error.quote_query else b"")
    if family == socket.AF_INET6:
        protocol = socket.IPPROTO_ICMPV6
        header = struct.pack("!IHBB", 6 << 28, length, socket.IPPROTO_UDP, 64) + ends
        # The kernel fills in the checksum of ICMPv6.
        packet = struct.pack("!BB6x", 1, 1 if error.prohibited else 4) + header + datagram
    else:
        protocol = socket.IPPROTO_ICMP
        header = struct.pack("!BxH4xBB2x", 0x45, 20 + length, 64, socket.IPPROTO_UDP) + ends
        packet = struct.pack("!BB6x", 3, 13 if error.prohibited else 3)
        packet = _with_checksum(packet + _with_checksum(header, 10) + datagram, 2)
    with socket.socket(family, socket.SOCK_RAW, protocol) as raw:
        raw.sendto(packet, (client, 0))
