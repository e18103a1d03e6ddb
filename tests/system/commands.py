"""Faulty networks, and ways to run the command in them and to follow its advice."""

import contextlib
import json
import os
import pty
import subprocess
from pathlib import Path
from typing import Any

from building import Builder

from testbed import replies, scripts
from testbed.addresses import GENUINE
from testbed.bed import PATIENCE_SECONDS, Bed, Via
from testbed.query import Script

NSSWITCH = Path("/etc/nsswitch.conf")
OURS = "stubborn [!UNAVAIL=return]"
EXPIRED = "v4.expired.example"
INTERNAL, INTERNAL_ADDRESS = "wiki.corp.signed.example", "10.0.0.7"
THREE_WEEKS = 21 * 86400


def serving_internally(domain: str) -> Script:
    """A company's server, with an unsigned view of a domain and all below it."""
    return scripts.when(
        lambda query: f".{query.name}".endswith(f".{domain}")
        and (query.name, query.type) != (domain, "DS"),
        scripts.answering(lambda query: replies.unsigned(query, {"A": INTERNAL_ADDRESS})),
    )


def clock_off_by(builder: Builder, seconds: int) -> dict[str, str]:
    """Variables under which a program's time() is wrong."""
    source = Path(__file__).parent / "programs/wrong_clock.c"
    shim = builder.build("wrong_clock.so", "-shared", "-fPIC", source)
    return {"LD_PRELOAD": str(shim), "CLOCK_ERROR": str(seconds)}


def why(bed: Bed, *arguments: str, **variables: str) -> dict[str, Any]:
    return json.loads(bed.stubborn("why", "--json", *arguments, **variables).stdout)


def addresses_in(result: subprocess.CompletedProcess) -> set[str]:
    """From the output of getent."""
    return {line.split()[0] for line in result.stdout.splitlines()}


def lookup(bed: Bed, name: str, **variables: str) -> set[str]:
    """What an ordinary program gets through NSS."""
    return addresses_in(bed.run(Via.NSS, "getent", "ahostsv4", name, **variables))


def resolves(bed: Bed, name: str, **variables: str) -> bool:
    return lookup(bed, name, **variables) == {GENUINE}


def on_terminal(bed: Bed, *arguments: str, **variables: str) -> bytes:
    master, terminal = pty.openpty()
    with subprocess.Popen(
        [bed.prefix / "bin/stubborn", *arguments],
        env=bed.activate(Via.NSS) | variables,
        stdout=terminal,
    ) as process:
        os.close(terminal)
        output = b""
        # A terminal ends with EIO.
        with contextlib.suppress(OSError):
            while more := os.read(master, 4096):
                output += more
        process.wait(PATIENCE_SECONDS)
    os.close(master)
    return output
