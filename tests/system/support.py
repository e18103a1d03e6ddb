"""Small things that several test files need."""

import json
import os
import shutil
import socket
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

import pytest

from testbed import scripts
from testbed.addresses import GENUINE, GENUINE6
from testbed.bed import PATIENCE_SECONDS, Bed
from testbed.query import Query, Step

SIGNED, PLAIN = "v4.signed.example", "v4.plain.example"
BOTH_FAMILIES = sorted([GENUINE, GENUINE6])

# What `cause` gives for SIGNED.
VALIDATED = ("validated", [GENUINE])

# No root key matches it.
WRONG_ANCHOR = f". IN DS 1 8 2 {'00' * 32}\n"

# No NSS status becomes EAI_FAIL, so a refusal takes several forms.
REFUSALS = (socket.EAI_AGAIN, socket.EAI_FAIL, socket.EAI_NONAME, socket.EAI_NODATA)

# For resolv.conf, where the test waits for the lookup to give up.
IMPATIENT = "options timeout:1 attempts:1"
# And where no lookup may give up, however long it is held back.
PATIENT = "options timeout:30 attempts:2"

# For stubborn.conf. With the first, a busy machine cannot make a true reply come too late.
# The second is for tests in which no better reply will come.
LONG_HOLD = "hold-on 3000"
SHORT_HOLD = "hold-on 10"


def require(available: object, what: str) -> None:
    if not available:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"needs {what}")


def require_programs(*programs: str) -> None:
    for program in programs:
        require(shutil.which(program), program)


def report(bed: Bed, name: str, rdtype: str = "A") -> dict[str, Any]:
    """What `stubborn query --json` says."""
    result = bed.stubborn("query", "--json", name, rdtype)
    assert result.stdout, result
    return json.loads(result.stdout)


def answers(reported: dict[str, Any]) -> list[str]:
    """The sorted data of a report's records of the type that was asked for."""
    return sorted(r["data"] for r in reported["answers"] if r["type"] == reported["type"])


def cause(bed: Bed, name: str, rdtype: str = "A") -> tuple[str, list[str]]:
    """The reason and the data that `stubborn query` gives."""
    reported = report(bed, name, rdtype)
    return reported["reason"], answers(reported)


def eventually(condition: Callable[[], object]) -> bool:
    deadline = time.monotonic() + PATIENCE_SECONDS / 4
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.05)
    return True


class Gate:
    """A script that holds its replies back until it is opened."""

    def __init__(self) -> None:
        self._reached = threading.Event()
        self._opened = threading.Event()

    def __call__(self, query: Query) -> Iterator[Step]:
        self._reached.set()
        if self._opened.wait(PATIENCE_SECONDS):
            yield from scripts.honest(query)

    def wait_for_query(self) -> None:
        assert self._reached.wait(PATIENCE_SECONDS)

    def open(self) -> None:
        self._opened.set()
