"""What `stubborn check` finds about TLS servers and the listener, and the listener over TLS."""

import re

import pytest
from commands import EXPIRED, resolves
from encrypted import (
    NAME,
    ROOT,
    ROOTS_FILE,
    SCRIPTED,
    SERVER,
    configure,
    host_address,
    host_name,
    present,
    trust,
)
from listening import LISTENER, Line, Serve, ask, data, extended_error, flags, query, rcode
from support import PLAIN, SHORT_HOLD, SIGNED, eventually
from test_check import check, only

from testbed import keys, scripts
from testbed.addresses import GENUINE, NOBODY, RELAY
from testbed.bed import Bed, Via
from testbed.catalogue import DISTINCT_HOSTS
from testbed.certificates import issue
from testbed.tls import TlsServer

pytest_plugins = ["encrypted", "listening"]
private = pytest.mark.usefixtures("no_clear_text")

NETWORK_ERROR = 23


def checked(bed: Bed) -> str:
    result = bed.run(Via.NSS, bed.prefix / "bin/stubborn", "check")
    assert result.returncode == 0, result.stdout
    return result.stdout


@private
def test_check_with_a_sound_server(bed: Bed, unbound: str) -> None:
    configure(bed, f"nameserver {unbound}")
    assert f":853#{NAME}: certificate verified, EDNS yes, signatures yes" in checked(bed)
    assert check(bed, 0) == []


def break_it(server: TlsServer, fault: str) -> None:
    if fault == "name":
        present(server, issue(ROOT, "other.test"))
    elif fault == "date":
        present(server, issue(ROOT, NAME, validity=keys.EXPIRED))
    elif fault == "root":
        present(server, issue(None, NAME))
    elif fault == "handshake":
        server.last_words = lambda flight: b""
    else:
        trust(ROOT.pem.replace("MII", "AAA", 1))


REMEDIES = {
    "name": "name after `#`",
    "date": "clock",
    "root": "`tls-ca-file PATH`",
    "handshake": "firewall",
    "file": "Mend the file",
}


@private
@pytest.mark.parametrize("fault", REMEDIES)
def test_check_names_each_fault(bed: Bed, server: TlsServer, fault: str) -> None:
    break_it(server, fault)
    finding = only(check(bed, 1), "problem", "server")
    assert finding["text"].startswith(f"tls://{SCRIPTED}:853#{NAME}: ")
    assert [each for each, words in REMEDIES.items() if words in finding["fix"]] == [fault]


@private
def test_check_with_a_missing_file_of_roots(bed: Bed, server: TlsServer) -> None:
    ROOTS_FILE.unlink()
    assert f"{ROOTS_FILE}: no such file" in [finding["text"] for finding in check(bed, 1)]


@private
def test_check_with_useless_servers(bed: Bed, server: TlsServer, unbound: str) -> None:
    server.script = scripts.stripping
    lines = [f"nameserver tls://{NOBODY}#{NAME}", f"nameserver {SERVER}"]
    configure(bed, *lines)
    closed, stripping = check(bed, 1)
    assert "does not answer" in closed["text"] and "let TCP through" in closed["fix"]
    assert "signatures" in stripping["text"] and "`nameserver` line" in stripping["fix"]
    configure(bed, f"nameserver {unbound}", *lines)
    assert [finding["level"] for finding in check(bed, 0)] == ["warning"] * 2


def test_checks_remedy_for_a_router_that_strips_everything(bed: Bed, unbound: str) -> None:
    bed.relay.script = scripts.stripping
    bed.settings(SHORT_HOLD)
    (line,) = re.findall(r"`([^`]*tls://.*?)`", only(check(bed, 1), "problem", "server")["fix"])
    assert not resolves(bed, SIGNED)
    configure(bed, line.replace("tls://ADDRESS#NAME", unbound))
    assert "none is needed" in only(check(bed, 0), "warning", "server")["fix"]
    assert resolves(bed, SIGNED) and resolves(bed, PLAIN) and not resolves(bed, EXPIRED)


def about_the_listener(bed: Bed, status: int) -> list[tuple[str, str, str]]:
    findings = [each for each in check(bed, status) if each["topic"] == "listener"]
    return [(each["level"], each["text"], each["fix"]) for each in findings]


def test_check_with_a_listener_that_nobody_asks(bed: Bed, serve: Serve) -> None:
    serve()
    ((level, text, fix),) = about_the_listener(bed, 0)
    assert level == "warning" and "does not name it" in text and f"`nameserver {LISTENER}`" in fix
    bed.settings(f"nameserver {RELAY}")
    bed.resolv_conf(servers=[LISTENER])
    assert f"runs on {LISTENER}, and /etc/resolv.conf names it" in checked(bed)
    assert check(bed, 0) == []


def test_check_with_a_listener_on_another_address(bed: Bed, serve: Serve) -> None:
    bed.settings(f"nameserver {RELAY}")
    bed.resolv_conf(servers=["127.0.0.9"])
    serve("--listen", "127.0.0.9")
    assert "runs on 127.0.0.9, and" in checked(bed)


def test_check_with_a_listener_that_comes_second(bed: Bed, serve: Serve) -> None:
    bed.resolv_conf(servers=[RELAY, LISTENER])
    serve()
    ((level, text, _),) = about_the_listener(bed, 0)
    assert level == "warning" and "other servers too" in text


def test_check_with_a_listener_that_is_down_beside_a_server(bed: Bed) -> None:
    bed.settings(f"nameserver {RELAY}")
    bed.resolv_conf(servers=[LISTENER, RELAY])
    ((level, text, fix),) = about_the_listener(bed, 0)
    assert level == "warning" and "does not answer" in text and "stubborn.socket" in fix


@private
def test_the_listener_gives_verdicts(bed: Bed, unbound: str, serve: Serve, tcp: bool) -> None:
    configure(bed, f"nameserver {unbound}")
    serve()
    secure, insecure, bogus = (ask(name, "A", "AD", tcp=tcp) for name in (SIGNED, PLAIN, EXPIRED))
    assert data(secure) == data(insecure) == [GENUINE] and rcode(bogus) == "SERVFAIL"
    assert "AD" in flags(secure) - flags(insecure)


@private
def test_the_listener_keeps_and_resumes_its_connection(server: TlsServer, serve: Serve) -> None:
    serve()
    assert data(ask(SIGNED)) == [GENUINE]
    numbers = range(DISTINCT_HOSTS // 2)
    line = Line(tcp=True).send(*(query(host_name(number), id=number) for number in numbers))
    replies = {reply.id: data(reply) for reply in (line.receive() for _ in numbers)}
    assert replies == {number: [host_address(number)] for number in numbers}
    (first,) = server.connections
    server.hang_up()
    assert eventually(lambda: first.ended) and data(ask(PLAIN)) == [GENUINE]
    assert [connection.resumed for connection in server.connections] == [False, True]


@private
def test_the_listener_refuses_and_recovers(bed: Bed, server: TlsServer, serve: Serve) -> None:
    configure(bed, f"nameserver tls://{SCRIPTED}#other.test")
    listener = serve()
    refused = ask(PLAIN)
    assert (rcode(refused), extended_error(refused)) == ("SERVFAIL", NETWORK_ERROR)
    configure(bed, f"nameserver {SERVER}")
    listener.reload()
    assert data(ask(PLAIN)) == [GENUINE]
    assert listener.stop() == 0
    assert eventually(lambda: server.connections[-1].said_farewell)
