"""Runs the programs in faults/, and judges their trials."""

import collections
import subprocess
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

SOURCES = Path(__file__).with_name("faults")
SWEEP = [SOURCES / name for name in ("sweep.c", "calls.c", "heap.c")]

SHORTAGES = ("allocation", "shortage")
KINDS = (*SHORTAGES, "breakage", "refusal", "interruption", "delay")
ALL_FAULTS = [f"{kind} {span}" for kind in KINDS for span in ("once", "lasting")]
# The four that are left out take nearly the same paths as their neighbours.
MAIN_FAULTS = [*ALL_FAULTS[:4], "breakage once", "refusal lasting"]
MAIN_FAULTS += ["interruption once", "delay lasting"]


@dataclass(frozen=True)
class Trial:
    kind: str
    span: str
    number: int
    call: str
    status: int
    notes: list[str]

    def noted(self, word: str) -> list[str]:
        return [note.partition(" ")[2] for note in self.notes if note.startswith(f"{word} ")]

    @property
    def struck(self) -> bool:
        return self.call != "-"


def _outcomes(notes: list[str]) -> set[str]:
    """A call that makes two lookups notes both, if they differ."""
    return {outcome for note in notes for outcome in note.split("|")}


@dataclass(frozen=True)
class Expectation:
    truth: str
    shortages: frozenset[str]  # What may be said instead when resources are lacking.
    failures: frozenset[str]  # And besides, when a call fails for another reason.
    descriptors: int = 0
    may_exit: bool = False
    # A program's own OpenSSL has no reserve: it may leak, or never get over a failed start.
    shares_openssl: bool = False

    def complaints(self, trial: Trial) -> Iterator[str]:
        during, after = trial.noted("during"), trial.noted("after")
        allowed = {self.truth}
        if trial.struck:
            allowed |= self.shortages | (set() if trial.kind in SHORTAGES else self.failures)
        if self.may_exit and trial.struck and trial.status == 1 << 8:
            # A shortage may keep it from starting, but must not end it.
            if not during or (trial.kind not in SHORTAGES and during[0] in allowed):
                return
        if trial.status or not during:
            yield f"ended with wait status {trial.status}"
            return
        if not _outcomes(during) <= allowed:
            yield f"gave {during[0]}"
        if self.shares_openssl and trial.kind == "allocation" and set(after) <= allowed:
            return
        # An outage is remembered for a moment. A shortage is this lookup's own.
        lingering = set() if trial.kind in SHORTAGES else allowed
        if after[-1] != self.truth or not _outcomes(after[:-1]) <= lingering:
            yield f"afterwards gave {', '.join(after)}"
        if trial.noted("descriptors") != [str(self.descriptors)]:
            yield f"left {trial.noted('descriptors')} descriptors"
        for maker in {leak.split()[0] for leak in trial.noted("leak")}:
            yield f"leaked memory from {maker}"


def run_sweep(command: Sequence[str | Path], environment: dict[str, str]) -> list[Trial]:
    result = subprocess.run(
        command, env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stderr
    assert "serve" in command or result.stderr == ""
    rows = (line.split("\t") for line in result.stdout.splitlines())
    return [Trial(r[0], r[1], int(r[2]), r[3], int(r[4]), r[5:]) for r in rows]


def summary(trials: list[Trial], expectation: Expectation) -> list[str]:
    """A line for each kind of complaint, with the trials that drew it."""
    found = collections.defaultdict(list)
    for trial in trials:
        for complaint in expectation.complaints(trial):
            found[f"{trial.kind} {trial.span}: {complaint}"].append(f"{trial.call}#{trial.number}")
    return [f"{what} ({len(where)}: {' '.join(where[:4])})" for what, where in found.items()]
