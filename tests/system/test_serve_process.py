"""The listener as a service: privileges, signals, counters, socket activation and its unit."""

import pwd
import re
import shutil
import signal
import socket
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pytest
from building import TOP, output_of
from listening import (
    LISTENER,
    Line,
    Listener,
    Serve,
    ask,
    data,
    flags,
    held,
    query,
    rcode,
    require_programs,
)
from support import PLAIN, SHORT_HOLD, SIGNED, Gate, eventually

from testbed import replies, scripts
from testbed.addresses import GENUINE, SPARE_RELAY
from testbed.bed import Bed, Via
from testbed.query import Query

pytest_plugins = ["listening"]

EXPIRED = "v4.expired.example"
SERVICE, SOCKETS = TOP / "data/stubborn.service", TOP / "data/stubborn.socket"


@pytest.fixture
def folder() -> Iterator[Path]:
    """No other user can enter it."""
    with tempfile.TemporaryDirectory() as name:
        yield Path(name)


def has_other_users() -> bool:
    return int(Path("/proc/self/uid_map").read_text().split()[2]) > 65534


@pytest.fixture
def other_users(bed: Bed) -> None:
    if not has_other_users():
        pytest.skip("this user namespace has only one user")
    bed.activate(Via.LIBC)


def test_it_keeps_no_capability(listener: Listener) -> None:
    status = listener.status()
    assert {int(status[f"Cap{kind}"][0], 16) for kind in ("Inh", "Prm", "Eff", "Amb")} == {0}
    assert status["NoNewPrivs"] == ["1"] and data(ask(SIGNED)) == [GENUINE]
    assert has_other_users() != ("only capabilities are dropped" in listener.said())


@pytest.mark.parametrize("user", [None, "daemon"])
def test_it_leaves_root(other_users: None, serve: Serve, user: str | None) -> None:
    usual = "stubborn" if any(entry.pw_name == "stubborn" for entry in pwd.getpwall()) else "nobody"
    account = pwd.getpwnam(user or usual)
    status = serve(*["--user", user] * bool(user), extra_groups=[0, 4]).status()
    assert (status["Uid"], status["Gid"]) == ([str(account.pw_uid)] * 4, [str(account.pw_gid)] * 4)
    assert status["Groups"] == [] and data(ask(SIGNED)) == [GENUINE]


def test_it_does_not_serve_as_root_for_want_of_a_user(serve: Serve) -> None:
    assert serve("--user", "no-such-user").process.poll() == 1
    no_right = ["setpriv", "--bounding-set=-setuid,-setgid"]
    assert serve("--user", "daemon", through=no_right).process.poll() == 1
    if has_other_users():
        assert serve(through=no_right).process.poll() == 1


def test_a_low_port_needs_root_and_a_high_one_does_not(serve: Serve) -> None:
    no_right = ["setpriv", "--bounding-set=-net_bind_service"]
    refused = serve(through=no_right)
    assert refused.process.poll() == 1 and "needs root" in refused.said()
    serve("--listen", f"{LISTENER}:5300", through=no_right)
    assert data(Line(port=5300).ask(query(SIGNED))) == [GENUINE]


def test_settings_out_of_its_reach_stay(
    bed: Bed, other_users: None, serve: Serve, folder: Path
) -> None:
    settings = folder / "stubborn.conf"
    settings.write_text(f"trust-anchor-file {shutil.copy(bed.anchor_file, folder)}\n")
    serve(variables={"STUBBORN_CONF": str(settings)}).reload()
    assert "AD" in flags(ask(SIGNED, "A", "AD"))


def test_sighup_empties_the_cache_and_keeps_connections(bed: Bed, listener: Listener) -> None:
    line = Line(tcp=True)
    line.ask(query(SIGNED))
    listener.reload()
    bed.relay.reset()
    assert data(line.ask(query(SIGNED))) == [GENUINE] and bed.relay.queries(SIGNED)


def test_sighup_reads_the_settings_and_names_a_faulty_line(bed: Bed, listener: Listener) -> None:
    bed.settings(f"nameserver {SPARE_RELAY}", "insecure expired.example", "cookies perhaps")
    listener.reload()
    assert data(ask(EXPIRED)) == [GENUINE] and bed.relay.queries() == []
    assert "stubborn.conf:3" in listener.said()


def test_a_pending_query_survives_sighup(bed: Bed, listener: Listener) -> None:
    bed.relay.script = scripts.about(SIGNED, gate := Gate())
    line = Line().send(query(SIGNED))
    gate.wait_for_query()
    listener.reload()
    gate.open()
    assert data(line.receive()) == [GENUINE]


def test_changes_take_effect_without_a_signal(bed: Bed, listener: Listener) -> None:
    assert rcode(ask(EXPIRED)) == "SERVFAIL"
    bed.settings("insecure expired.example")
    assert eventually(lambda: data(ask(EXPIRED)) == [GENUINE])


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_it_stops_cleanly(black_hole: None, serve: Serve, number: int) -> None:
    listener = serve()
    lines = [Line(tcp=tcp).send(*held(range(3))) for tcp in (False, True)]
    assert listener.reaches("now.pending", 6)
    assert listener.stop(number) == 0
    assert [rcode(line.receive()) for line in lines for _ in range(3)] == ["SERVFAIL"] * 6
    assert lines[1].receive_wire() == b""
    serve()
    assert data(ask(SIGNED, tcp=True)) == [GENUINE]


def test_counters(bed: Bed, serve: Serve) -> None:
    def with_another_id(asked: Query) -> bytes:
        return replies.overwrite(asked.genuine_wire(), 0, (asked.message.id ^ 1).to_bytes(2, "big"))

    bed.settings(SHORT_HOLD)
    listener = serve()
    assert {name for name, value in listener.counters().items() if value} == {"now.heap"}
    bed.relay.script = scripts.about(PLAIN, scripts.preceded_by(with_another_id))
    for name in (SIGNED, SIGNED, SIGNED, PLAIN, EXPIRED, "many.signed.example"):
        ask(name)
    line = Line(tcp=True)
    line.ask(query(SIGNED, rdclass="CH"))
    counted = listener.counters()
    expected = {"queries": 7, "hits": 2, "refused": 1, "truncated": 1, "now.pending": 0}
    expected |= {"verdict.secure": 4, "verdict.insecure": 1, "verdict.bogus": 1}
    expected |= {"connections.accepted": 1, "now.connections": 1, "discard.malformed": 0}
    assert {name: counted[name] for name in expected} == expected
    assert counted["discard.wrong-id"] >= 1


def test_the_manual_names_every_counter(listener: Listener) -> None:
    manual = (TOP / "man/stubborn-serve.8").read_text()
    named = {word for line in re.findall(r"^\.It Sy (.*)", manual, re.M) for word in line.split()}
    printed = {re.sub(r"^(verdict\.|discard\.).*", r"\1", name) for name in listener.counters()}
    assert len(printed) > 10 and printed <= named


def passing(*sockets: socket.socket, process: str = "$$") -> dict[str, object]:
    """Arguments for `serve`, which hand the sockets over as a service manager does."""
    numbers = [sock.fileno() for sock in sockets]
    moves = [f"{100 + at}<&{number} {number}<&-" for at, number in enumerate(numbers)]
    moves += [f"{3 + at}<&{100 + at} {100 + at}<&-" for at in range(len(numbers))]
    script = f'exec {" ".join(moves)}; LISTEN_PID={process} LISTEN_FDS={len(numbers)} exec "$@"'
    return {"through": ["bash", "-c", script, "-"], "pass_fds": numbers}


def bound(address: str, port: int) -> tuple[socket.socket, socket.socket]:
    """For IPv6 they take both families, as systemd's do."""
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    datagrams = socket.socket(family, socket.SOCK_DGRAM)
    datagrams.bind((address, port))
    both = family == socket.AF_INET6
    return datagrams, socket.create_server((address, port), family=family, dualstack_ipv6=both)


@pytest.fixture
def sockets(bed: Bed) -> Iterator[tuple[socket.socket, socket.socket]]:
    datagrams, streams = bound("127.0.0.2", 53)
    with datagrams, streams:
        yield datagrams, streams


def test_activation_answers_what_was_waiting(bed: Bed, serve: Serve, sockets: tuple) -> None:
    bed.resolv_conf(servers=["127.0.0.2", SPARE_RELAY])
    lines = [Line("127.0.0.2", tcp=tcp).send(query(SIGNED)) for tcp in (False, True)]
    listener = serve(**passing(*sockets))
    assert [data(line.receive()) for line in lines] == [[GENUINE]] * 2
    assert listener.counters()["queries"] == 2 and LISTENER not in listener.said()


def test_activation_with_both_families_on_one_socket(bed: Bed, ipv6: None, serve: Serve) -> None:
    bed.settings("nameserver 127.0.0.1:5300", f"nameserver {SPARE_RELAY}")
    datagrams, streams = bound("::", 5300)
    with datagrams, streams:
        early = Line("127.9.9.9", 5300).send(query(SIGNED))
        listener = serve(**passing(datagrams, streams))
    assert data(early.receive()) == [GENUINE]
    for address in ("127.9.9.9", "::1"):
        for tcp in (False, True):
            assert data(Line(address, 5300, tcp).ask(query(SIGNED))) == [GENUINE]
    assert rcode(Line(GENUINE, 5300).ask(query(SIGNED))) == "REFUSED"
    assert listener.counters()["queries"] == 6


def test_activation_with_a_wildcard_answers_what_was_waiting(serve: Serve) -> None:
    datagrams, streams = bound("0.0.0.0", 5300)
    with datagrams, streams:
        early = Line("127.9.9.9", 5300).send(query(SIGNED))
        serve(**passing(datagrams, streams))
    assert data(early.receive()) == [GENUINE]


def test_sockets_meant_for_another_process_are_left(serve: Serve, sockets: tuple) -> None:
    assert "127.0.0.2" not in serve(**passing(*sockets, process="1")).said()
    assert data(ask(SIGNED)) == [GENUINE]


@pytest.mark.parametrize("family", [socket.AF_UNIX, socket.AF_INET], ids=["unix", "not listening"])
def test_an_unsuitable_socket_is_refused(serve: Serve, family: int) -> None:
    with socket.socket(family) as unsuitable:
        listener = serve(**passing(unsuitable))
    assert listener.process.poll() == 1 and "descriptor 3" in listener.said()


def values(unit: Path, key: str) -> list[str]:
    return re.findall(rf"^{key}=(.*)$", unit.read_text(), re.MULTILINE)


def test_the_units_are_sound_and_hardened(prefix: Path, folder: Path) -> None:
    if not shutil.which("systemd-analyze"):
        pytest.skip("needs systemd-analyze")
    service = folder / SERVICE.name
    service.write_text(SERVICE.read_text().replace("/usr/bin/stubborn", f"{prefix}/bin/stubborn"))
    units = [service, shutil.copy(SOCKETS, folder)]
    said = output_of("systemd-analyze", "verify", "--man=no", *units)
    assert "stubborn" not in said
    output_of("systemd-analyze", "security", "--offline=true", "--threshold=20", service)
    assert (
        values(SOCKETS, "ListenDatagram") == values(SOCKETS, "ListenStream") == [f"{LISTENER}:53"]
    )


def system_calls(word: str) -> set[str]:
    if not word.startswith("@"):
        return {word}
    listing = output_of("systemd-analyze", "syscall-filter", word)
    return {
        call for each in re.findall(r"^ +([@\w-]+)$", listing, re.M) for call in system_calls(each)
    }


def calls_that_the_unit_allows() -> set[str]:
    allowed: set[str] = set()
    for value in values(SERVICE, "SystemCallFilter"):
        listed = {call for word in value.lstrip("~").split() for call in system_calls(word)}
        allowed = allowed - listed if value.startswith("~") else allowed | listed
    return allowed


def test_the_unit_allows_what_it_does(bed: Bed, serve: Serve, folder: Path) -> None:
    if not shutil.which("systemd-analyze"):
        pytest.skip("needs systemd-analyze")
    require_programs("strace")
    bed.settings(SHORT_HOLD, f"nameserver {GENUINE}:5300", f"nameserver {SPARE_RELAY}")
    trace = folder / "trace"
    datagrams, streams = bound("0.0.0.0", 5300)
    with datagrams, streams:
        handing = passing(datagrams, streams)
        # Like the unit's, this user is not root. The tracer steps aside, so signals need no relay.
        user = ["unshare", "--user", "--map-user=61184", "--map-group=61184"]
        handing["through"] += [*user, "strace", "-D", "-f", "-o", trace]
        listener = serve(**handing)
    for name in (SIGNED, EXPIRED, "many.signed.example"):
        for tcp in (False, True):
            Line("127.0.0.1", 5300, tcp).ask(query(name, options={10: bytes(8)}))
    listener.reload()
    assert listener.counters()["verdict.secure"] == 4 and listener.stop() == 0
    assert eventually(lambda: "+++ exited" in trace.read_text())
    traced = trace.read_text()
    made = set(re.findall(r"^\d+ +(\w+)\(", traced, re.MULTILINE))
    assert "capset" in made and made - calls_that_the_unit_allows() == set()
    families = set(re.findall(r"socket\((AF_\w+)", traced))
    assert "AF_NETLINK" in families
    assert families <= set(values(SERVICE, "RestrictAddressFamilies")[0].split())
    assert "PROT_WRITE|PROT_EXEC" not in traced and not re.search("mprotect.*PROT_EXEC", traced)
