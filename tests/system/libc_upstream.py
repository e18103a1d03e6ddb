"""The name server of the comparison with glibc.

It gives everybody the same records in the same order, which is not a sorted one. A relay would
spend most of the test's time on parsing and on threads; this one remembers its replies.
"""

import contextlib
import selectors
import socket
import threading
import zlib
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor

import dns.flags
import dns.rrset
from libc_world import failure_for

from testbed import replies
from testbed.addresses import family_of
from testbed.query import Query, frame, read_frame

Question = tuple[str, str]  # A name and a type.

_HEADER_SIZE = 12


def _reply(query: Query) -> bytes:
    if rcode := failure_for(query.name, query.type):
        reply = replies.empty(query, rcode)
        reply.flags |= query.message.flags & dns.flags.CD
        return reply.to_wire()
    reply = query.genuine()
    for rrset in reply.answer + reply.authority:
        records = sorted(rrset, key=lambda record: zlib.crc32(record.to_digestable()))
        rrset.clear()
        for record in records:
            rrset.add(record)
    if query.name == "mail.plain.example" and query.type == "MX":
        reply.authority.append(dns.rrset.from_text("plain.example.", 60, "IN", "NS", "ns.example."))
        reply.additional.append(dns.rrset.from_text("ns.example.", 60, "IN", "A", "192.0.2.53"))
    return reply.to_wire(max_size=65535, want_shuffle=False)


class Upstream:
    def __init__(self, addresses: Iterable[str], resolver: str) -> None:
        self.asked: list[Question] = []
        self._resolver = resolver
        self._known: dict[tuple[bool, bytes], tuple[Question, bytes]] = {}
        self._closed = threading.Event()
        self._sockets = selectors.DefaultSelector()
        for address in addresses:
            datagrams = socket.socket(family_of(address), socket.SOCK_DGRAM)
            datagrams.bind((address, 53))
            self._watch(datagrams, self._on_datagram)
            self._watch(socket.create_server((address, 53), family=datagrams.family), self._on_call)
        self._serving = ThreadPoolExecutor(1).submit(self._serve)

    def close(self) -> None:
        """Raises whatever ended the server early."""
        self._closed.set()
        try:
            self._serving.result()
        finally:
            for key in self._sockets.get_map().values():
                key.fileobj.close()
            self._sockets.close()

    def _watch(self, sock: socket.socket, handler: object) -> None:
        self._sockets.register(sock, selectors.EVENT_READ, handler)

    def _serve(self) -> None:
        while not self._closed.is_set():
            for key, _ in self._sockets.select(0.1):
                key.data(key.fileobj)

    def _on_datagram(self, sock: socket.socket) -> None:
        wire, client = sock.recvfrom(65535)
        sock.sendto(self._answer(wire, tcp=False), client)

    def _on_call(self, listener: socket.socket) -> None:
        stream, _ = listener.accept()
        stream.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._watch(stream, self._on_frame)

    def _on_frame(self, stream: socket.socket) -> None:
        with contextlib.suppress(ConnectionError):
            if wire := read_frame(stream):
                stream.sendall(frame(self._answer(wire, tcp=True)))
                return
        self._sockets.unregister(stream)
        stream.close()

    def _answer(self, wire: bytes, tcp: bool) -> bytes:
        end = wire.index(0, _HEADER_SIZE)
        name = wire[_HEADER_SIZE:end]
        # After the name: its end, the type, the class, and an OPT record up to its options.
        key = tcp, wire[2:_HEADER_SIZE] + name.lower() + wire[end : end + 14]
        if key not in self._known:
            plain = replies.overwrite(wire, _HEADER_SIZE, name.lower())
            query = Query(plain, tcp, ("", 0), "", self._resolver)
            self._known[key] = (query.name, query.type), _reply(query)
        question, reply = self._known[key]
        self.asked.append(question)
        return replies.overwrite(wire[:2] + reply[2:], _HEADER_SIZE, name)
