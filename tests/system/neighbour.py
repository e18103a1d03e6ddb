"""A second host: a network namespace at the other end of a virtual Ethernet link.

PYTEST_DONT_REWRITE, since test files import it before they name it as a plugin.
"""

import contextlib
import ctypes
import subprocess
from collections.abc import Iterator
from pathlib import Path

import pytest
from building import output_of
from listening import Line

from testbed.host import Host

NEAR, NEAR6 = "10.53.0.1", "fd53::1"
FAR, FAR6 = "10.53.0.2", "fd53::2"
NEAR_LINK_LOCAL = "fe80::1"
_CLONE_NEWNET = 0x40000000


def _enter(namespace: int) -> None:
    if ctypes.CDLL(None, use_errno=True).setns(namespace, _CLONE_NEWNET):
        raise OSError(ctypes.get_errno(), "setns")


class Neighbour:
    """It shares our files. Our end of the link is `near`, and its end is `far`."""

    def __init__(self, namespace: Path) -> None:
        self._namespace = namespace
        self.enter = ("nsenter", f"--net={namespace}")

    @contextlib.contextmanager
    def visited(self) -> Iterator[None]:
        """Sockets that this thread makes meanwhile are the neighbour's."""
        with open("/proc/thread-self/ns/net") as home, self._namespace.open() as away:
            _enter(away.fileno())
            try:
                yield
            finally:
                _enter(home.fileno())

    def line(self, address: str, **keywords: object) -> Line:
        with self.visited():
            return Line(address, **keywords)


def _configure(host: Host, enter: tuple[str, ...], device: str, *own: str) -> None:
    steps = ["link set lo up", f"link set dev {device} mtu 1500 up"]
    for address in host.usable(*own):
        suffix = "/64 nodad" if ":" in address else "/24"
        steps.append(f"address add {address}{suffix} dev {device}")
    subprocess.run([*enter, "ip", "-batch", "-"], input="\n".join(steps), text=True, check=True)


@pytest.fixture
def neighbour(host: Host) -> Iterator[Neighbour]:
    namespace = host.folder / "neighbour"
    namespace.touch()
    output_of("unshare", "--net", "mount", "--bind", "/proc/self/ns/net", namespace)
    try:
        link = f"ip link add name near type veth peer name far netns {namespace}"
        made = subprocess.run(link.split(), capture_output=True, text=True)
        if made.returncode:
            pytest.skip(f"this kernel makes no veth link: {made.stderr}")
        other = Neighbour(namespace)
        _configure(host, (), "near", NEAR, NEAR6, NEAR_LINK_LOCAL)
        _configure(host, other.enter, "far", FAR, FAR6, "fe80::2")
        yield other
        output_of("ip", "link", "delete", "near")
    finally:
        output_of("umount", namespace)
