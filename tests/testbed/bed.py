"""The parts put together: a host, a served tree, two relays and an installed Stubborn."""

import contextlib
import enum
import os
import subprocess
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from .addresses import RELAY, RELAY6, SPARE_RELAY
from .host import Host, replace_file
from .relay import Relay
from .servers import serving
from .tree import Tree

RECOMMENDED_SOURCES = "files stubborn [!UNAVAIL=return] dns"

# Far beyond any lookup's own limit: it only keeps a hung program from hanging its caller.
PATIENCE_SECONDS = 60


class Via(enum.Enum):
    """What resolves a program's names."""

    LIBC = "libc"
    NSS = "nss"
    PRELOAD = "preload"


@dataclass
class Bed:
    host: Host
    tree: Tree
    relay: Relay
    spare_relay: Relay
    prefix: Path
    nss_sources: str = RECOMMENDED_SOURCES

    @property
    def anchor_file(self) -> Path:
        return self.host.folder / "root.anchor"

    def reset(self) -> None:
        """Back to honest relays and default files."""
        self.nss_sources = RECOMMENDED_SOURCES
        self.resolv_conf()
        self.settings()
        self.hosts()
        for relay in (self.relay, self.spare_relay):
            relay.accept_tcp()
            relay.reset()

    @contextlib.contextmanager
    def switched_to(self, tree: Tree) -> Iterator[None]:
        """Serves a second tree, and points the relays and the trust anchor at it."""
        former = self.tree
        with serving(self.host, tree):
            self._point_at(tree)
            try:
                yield
            finally:
                self._point_at(former)

    def _point_at(self, tree: Tree) -> None:
        self.tree = tree
        self.relay.upstream = self.spare_relay.upstream = tree.resolver_address
        self.reset()

    def resolv_conf(self, *lines: str, servers: Sequence[str] = (RELAY,)) -> None:
        self._write("resolv.conf", *(f"nameserver {server}" for server in servers), *lines)

    def hosts(self, *lines: str) -> None:
        self._write("hosts", "127.0.0.1 localhost", *lines)

    def settings(self, *lines: str, anchor: str | None = None, shared: bool = False) -> Path:
        """Writes stubborn.conf: these lines first, then the anchor (by default, the tree's)."""
        path = replace_file(self.anchor_file, self.tree.anchor if anchor is None else anchor)
        # Without a shared cache, every new process must ask the relay.
        sharing = [] if shared else ["shared-cache no"]
        return self._write("stubborn.conf", *lines, f"trust-anchor-file {path}", *sharing)

    def _write(self, name: str, *lines: str) -> Path:
        return self.host.write(name, "".join(f"{line}\n" for line in lines))

    def activate(self, via: Via) -> dict[str, str]:
        """Returns a program's whole environment. Running programs, too, follow nsswitch.conf."""
        sources = self.nss_sources if via is Via.NSS else "files dns"
        self._write("nsswitch.conf", f"hosts: {sources}", "passwd: files", "services: files")
        environment = {"PATH": os.environ["PATH"], "LC_ALL": "C"}
        if via is Via.NSS:
            environment["LD_LIBRARY_PATH"] = str(self.prefix / "lib")
        elif via is Via.PRELOAD:
            environment["LD_PRELOAD"] = str(self.prefix / "lib/libstubborn-preload.so")
        return environment

    def run(self, via: Via, *command: str | Path, **variables: str) -> subprocess.CompletedProcess:
        return subprocess.run(
            command,
            env=self.activate(via) | variables,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=PATIENCE_SECONDS,
        )

    def stubborn(self, *arguments: str, **variables: str) -> subprocess.CompletedProcess:
        return self.run(Via.LIBC, self.prefix / "bin/stubborn", *arguments, **variables)


@contextlib.contextmanager
def open_bed(host: Host, tree: Tree, prefix: Path) -> Iterator[Bed]:
    """One at a time, since the relays' addresses are fixed."""
    upstream = tree.resolver_address
    with (
        serving(host, tree),
        contextlib.closing(Relay(host.usable(RELAY, RELAY6), upstream)) as relay,
        contextlib.closing(Relay([SPARE_RELAY], upstream)) as spare_relay,
    ):
        bed = Bed(host, tree, relay, spare_relay, prefix)
        bed.reset()
        yield bed
