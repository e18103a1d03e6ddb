"""Single- and dual-stack hosts, for what depends on a host's own addresses and routes."""

import contextlib
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass


def _router(address: str) -> str:
    return address.replace("2/", "1/")


@dataclass(frozen=True)
class Network:
    """A namespace with a link to the test bed's. Each address's network has its router at 1."""

    name: str
    addresses: tuple[str, ...]
    default_route: bool = True

    @property
    def server(self) -> str:
        return _router(self.addresses[0]).partition("/")[0]

    @property
    def path(self) -> str:
        return f"/run/netns/{self.name}"


NETWORKS = (
    Network("dual", ("10.9.1.2/24", "2001:db8:1::2/64", "fd00:9::2/64")),
    Network("ipv4", ("10.9.2.2/24",)),
    Network("ipv6", ("2001:db8:4::2/64",)),
    Network("island", ("10.9.3.2/24", "2001:db8:3::2/64"), default_route=False),
)


def _ip(commands: list[str], *launcher: str) -> None:
    subprocess.run(
        [*launcher, "ip", "-batch", "-"], input="\n".join(commands), text=True, check=True
    )


def _connect(network: Network) -> None:
    outside = [f"link add {network.name} type veth peer name eth0 netns {network.name}"]
    # A link-local address would make every host count as one with IPv6.
    inside = ["link set lo up", "link set eth0 addrgenmode none", "link set eth0 up"]
    routes = {}
    for address in network.addresses:
        router, options = _router(address), " nodad" * (":" in address)
        outside.append(f"address add {router} dev {network.name}{options}")
        inside.append(f"address add {address} dev eth0{options}")
        routes.setdefault(":" in address, router.partition("/")[0])
    if network.default_route:
        inside += [f"route add {'::/0' if v6 else '0/0'} via {via}" for v6, via in routes.items()]
    # Neighbour discovery waits for a link-local address that has passed its own check.
    outside += [f"address add fe80::1/64 dev {network.name} nodad", f"link set {network.name} up"]
    _ip(outside)
    _ip(inside, "nsenter", f"--net={network.path}")


@contextlib.contextmanager
def networks() -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        for network in NETWORKS:
            _ip([f"netns add {network.name}"])
            stack.callback(_ip, [f"netns delete {network.name}"])
            _connect(network)
            stack.callback(_ip, [f"link delete {network.name}"])
        yield
