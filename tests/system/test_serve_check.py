"""What `stubborn check` says of the listener."""

import json

import pytest
from listening import LISTENER, Serve
from support import IMPATIENT

from testbed.addresses import RELAY
from testbed.bed import Bed, Via

pytest_plugins = ["listening"]


@pytest.mark.parametrize(
    "running, named, upstream, levels, advice",
    [
        (False, [RELAY], True, [], ""),
        (True, [LISTENER], True, ["ok"], ""),
        (True, [RELAY], False, ["warning"], f"nameserver {LISTENER}"),
        (True, [LISTENER, RELAY], False, ["ok", "warning"], "stubborn.conf"),
        (True, [LISTENER], False, ["problem"], "nameserver ADDRESS"),
        (False, [LISTENER], True, ["problem"], "stubborn.socket"),
    ],
    ids=["off", "in use", "unused", "not alone", "no upstream", "not running"],
)
def test_findings(
    bed: Bed,
    serve: Serve,
    running: bool,
    named: list[str],
    upstream: bool,
    levels: list[str],
    advice: str,
) -> None:
    bed.resolv_conf(IMPATIENT, servers=named)
    bed.settings(*[f"nameserver {RELAY}"] * upstream)
    if running:
        serve()
    result = bed.run(Via.NSS, bed.prefix / "bin/stubborn", "check", "--json")
    assert result.stdout, result
    found = [each for each in json.loads(result.stdout)["findings"] if each["topic"] == "listener"]
    assert [each["level"] for each in found] == levels
    assert not advice or advice in found[-1]["fix"]
    assert "problem" not in levels or result.returncode != 0
