"""Web servers on the genuine and the forged addresses, which say who was reached."""

import contextlib
import socketserver
import threading
from collections.abc import Iterator
from http.server import BaseHTTPRequestHandler

from .addresses import FORGED, FORGED6, GENUINE, GENUINE6, family_of
from .host import Host

GENUINE_PAGE = "the genuine site"
FORGED_PAGE = "the forger's site"

_PAGES = {GENUINE: GENUINE_PAGE, GENUINE6: GENUINE_PAGE, FORGED: FORGED_PAGE, FORGED6: FORGED_PAGE}


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self) -> None:
        body = _PAGES[self.connection.getsockname()[0]].encode()
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments: object) -> None:
        pass


class _Server(socketserver.ThreadingTCPServer):
    """Not http.server's, which looks its own name up."""

    allow_reuse_address = True
    daemon_threads = True

    def __init__(self, address: str) -> None:
        self.address_family = family_of(address)
        super().__init__((address, 80), _Handler)


@contextlib.contextmanager
def serving_pages(host: Host) -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        for address in host.usable(*_PAGES):
            server = stack.enter_context(_Server(address))
            threading.Thread(target=server.serve_forever, args=(0.1,), daemon=True).start()
            stack.callback(server.shutdown)
        yield
