"""Times the resolvers in turn, and prints the median of each figure over several rounds."""

import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import dns.name

from testbed import scripts
from testbed.addresses import GENUINE, GENUINE6, RELAY
from testbed.bed import Bed, Via, open_bed
from testbed.host import Host
from testbed.query import Query, Step
from testbed.tree import Tree
from testbed.zone import Denial, Zone

ROUNDS = 5
ROUND_TRIP_SECONDS = 0.05
NEW_NAMES = 500
SIGNED, PLAIN = "www.signed.example", "www.plain.example"


def zones() -> list[Zone]:
    """Shaped like the public tree: an RSA root, and top-level domains with opt-out."""

    def hosts(*labels: str) -> list[str]:
        pairs = (("A", GENUINE), ("AAAA", GENUINE6))
        return [f"{label} {rdtype} {data}" for label in labels for rdtype, data in pairs]

    many = hosts("www", *(f"n{i}.many" for i in range(NEW_NAMES)))
    return [
        Zone(".", algorithm=8),
        Zone("example", denial=Denial.OPT_OUT),
        Zone("other", denial=Denial.OPT_OUT),
        Zone("signed.example", [*many, "alias CNAME www.cdn.other."]),
        Zone("plain.example", [*many, *hosts("*.any")], algorithm=None),
        Zone("cdn.other", hosts("www")),
    ]


@dataclass(frozen=True)
class Sample:
    microseconds: float
    resident_growth: int
    private_growth: int


@dataclass(frozen=True)
class Resolver:
    title: str
    bed: Bed
    via: Via
    program: Path

    def boot(self, far: bool = False) -> None:
        """As after a restart, with Unbound next door or one slow round trip away."""
        shutil.rmtree("/run/stubborn", ignore_errors=True)
        self.bed.resolv_conf(servers=[RELAY if far else self.bed.tree.resolver_address])

    def _run(self, *arguments: str) -> tuple[str, float]:
        environment = self.bed.activate(self.via) | {"ANCHOR": str(self.bed.anchor_file)}
        start = time.perf_counter()
        output = subprocess.check_output([self.program, *arguments], env=environment, text=True)
        return output, (time.perf_counter() - start) * 1e6

    def sample(self, warm_up: str, mode: str, name: str, count: int) -> Sample:
        each, resident, private = self._run(warm_up, mode, name, str(count))[0].split()
        return Sample(float(each), int(resident), int(private))

    def whole_process(self) -> float:
        return self._run(SIGNED, "same", "-", "0")[1]


Figure = Callable[[Resolver], float]


def timed(warm_up: str, mode: str, name: str, count: int) -> Figure:
    def measure(resolver: Resolver) -> float:
        resolver.boot()
        return resolver.sample(warm_up, mode, name, count).microseconds

    return measure


def round_trips(name: str) -> Figure:
    def measure(resolver: Resolver) -> float:
        resolver.boot(far=True)
        return resolver.sample("-", "same", name, 1).microseconds / 1e6 / ROUND_TRIP_SECONDS

    return measure


def first_process(resolver: Resolver) -> float:
    resolver.boot()
    return resolver.whole_process()


def later_process(resolver: Resolver) -> float:
    first_process(resolver)
    return statistics.median(resolver.whole_process() for _ in range(20))


FIGURES: dict[str, Figure] = {
    "same name again, us": timed(SIGNED, "same", SIGNED, 2000),
    "new signed name, us": timed(SIGNED, "distinct", "many.signed.example", NEW_NAMES),
    "new unsigned name, us": timed(PLAIN, "distinct", "many.plain.example", NEW_NAMES),
    "first process, us": first_process,
    "later process, us": later_process,
    "cold signed, round trips": round_trips(SIGNED),
    "cold unsigned, round trips": round_trips(PLAIN),
    "cold alias, round trips": round_trips("alias.signed.example"),
}


def compare(resolvers: list[Resolver]) -> None:
    print(f"{'':28}" + "".join(f"{resolver.title:>12}" for resolver in resolvers))
    for title, figure in FIGURES.items():
        # The first round only fills Unbound's cache.
        rounds = [[figure(resolver) for resolver in resolvers] for _ in range(ROUNDS + 1)][1:]
        medians = (statistics.median(column) for column in zip(*rounds))
        print(f"{title:28}" + "".join(f"{median:12.2f}" for median in medians), flush=True)


def median_of(figure: Figure, resolver: Resolver) -> float:
    return statistics.median(figure(resolver) for _ in range(ROUNDS))


def scale(preload: Resolver) -> None:
    hits = 3_000_000
    one = median_of(timed(SIGNED, "same", SIGNED, hits), preload)
    two = median_of(timed(SIGNED, "threads", SIGNED, hits), preload)
    print(f"\nPreloaded:\nhit rate of two threads over one thread's: {one / two:.2f}")

    preload.bed.hosts(*(f"0.0.0.0 ad{i}.blocked.example" for i in range(100_000)))
    blocked = median_of(timed(SIGNED, "same", SIGNED, hits), preload)
    preload.bed.hosts()
    print(f"same name, us: {one:.3f}; with 100,000 lines in /etc/hosts: {blocked:.3f}")

    first_process(preload)
    growth = preload.sample("-", "same", SIGNED, 1)
    print(
        f"growth when served from the shared cache, KiB: {growth.resident_growth} resident, "
        f"{growth.private_growth} private"
    )
    # Straight to NSD, whose time for a name does not depend on a cache of its own.
    zone = preload.bed.tree.enclosing(dns.name.from_text(PLAIN))
    preload.bed.host.write("stubborn.conf", "insecure plain.example\n")
    preload.bed.resolv_conf(servers=[preload.bed.tree.server_address(zone)])
    for count in (1_000, 10_000, 100_000):
        shutil.rmtree("/run/stubborn", ignore_errors=True)
        taken = preload.sample(PLAIN, "distinct", "any.plain.example", count)
        print(f"{count:7} new names: {taken.microseconds:.1f} us each, {taken.private_growth} KiB")


def delayed(query: Query) -> Iterator[Step]:
    due = time.monotonic() + ROUND_TRIP_SECONDS
    steps = list(scripts.honest(query))
    time.sleep(max(0.0, due - time.monotonic()))
    yield from steps


def compile_client(folder: Path, backend: str, *libraries: str) -> Path:
    here, program = Path(__file__).parent, folder / backend
    sources = [here / "client.c", here / f"with_{backend}.c"]
    subprocess.run(["cc", "-O2", "-pthread", *sources, "-o", program, *libraries], check=True)
    return program


def main() -> None:
    host = Host()
    with open_bed(host, Tree(zones()), Path(sys.argv[1])) as bed:
        host.write("stubborn.conf", f"trust-anchor-file {bed.anchor_file}\n")
        bed.relay.reset(delayed)
        libc = compile_client(host.folder, "libc")
        getdns = compile_client(host.folder, "getdns", "-lgetdns")
        unbound = compile_client(host.folder, "unbound", "-lunbound")
        preload = Resolver("preload", bed, Via.PRELOAD, libc)
        peers = [("glibc", libc), ("getdns", getdns), ("libunbound", unbound)]
        others = [Resolver(title, bed, Via.LIBC, program) for title, program in peers]
        compare([preload, Resolver("nss", bed, Via.NSS, libc), *others])
        scale(preload)


if __name__ == "__main__":
    main()
