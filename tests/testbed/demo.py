"""What scripts/demo shows: curl with and without Stubborn, while the relay tampers."""

import json
import os
import sys
from dataclasses import dataclass
from pathlib import Path

from . import catalogue, junk, replies, scripts
from .bed import Bed, Via, open_bed
from .host import Host
from .query import Script
from .tree import Tree
from .web import FORGED_PAGE, GENUINE_PAGE, serving_pages

NAME = "www.signed.example"
COMMAND = ("curl", "--disable", "--silent", f"http://{NAME}/")

_CURL_CANNOT_RESOLVE = 6
_NO_ADDRESS = "no address"
_LABEL, _COLUMN = 33, 22
_BOLD, _RED, _GREEN = 1, 31, 32


@dataclass(frozen=True)
class Scene:
    title: str
    script: Script
    libc_gets: str
    stubborn_gets: str


SCENES = (
    Scene("passes replies on", scripts.honest, GENUINE_PAGE, GENUINE_PAGE),
    Scene(
        "sends 6 bytes of junk first",
        scripts.preceded_by(junk.fragment_of_header),
        _NO_ADDRESS,
        GENUINE_PAGE,
    ),
    Scene(
        "sends a forged address first",
        scripts.about(NAME, scripts.preceded_by(replies.altered)),
        FORGED_PAGE,
        GENUINE_PAGE,
    ),
    Scene("forges every address", scripts.forging, FORGED_PAGE, _NO_ADDRESS),
)


def _paint(text: str, style: int) -> str:
    if sys.stdout.isatty() and not os.environ.get("NO_COLOR"):
        return f"\033[{style}m{text}\033[0m"
    return text


def _fetch(bed: Bed, via: Via) -> str:
    result = bed.run(via, *COMMAND)
    if result.returncode == _CURL_CANNOT_RESOLVE:
        return _NO_ADDRESS
    return result.stdout if result.returncode == 0 else f"curl error {result.returncode}"


def _cell(outcome: str, best: str, width: int = 0) -> str:
    mark, style = ("✓", _GREEN) if outcome == best else ("✗", _RED)
    return _paint(f"{mark} {outcome}".ljust(width), style)


def _play(bed: Bed, scene: Scene) -> list[str]:
    """Prints one row, and returns the results that were not as the scene claims."""
    bed.relay.reset(scene.script)
    libc, stubborn = _fetch(bed, Via.LIBC), _fetch(bed, Via.PRELOAD)
    best = scene.stubborn_gets
    print(f"  {scene.title:{_LABEL}}{_cell(libc, best, _COLUMN)}{_cell(stubborn, best)}")
    return [
        f"the relay {scene.title}: {who} should get {claimed}, but got {got}"
        for who, claimed, got in (("libc", scene.libc_gets, libc), ("Stubborn", best, stubborn))
        if got != claimed
    ]


def _explain(bed: Bed) -> list[str]:
    bed.relay.reset(scripts.forging)
    report = json.loads(bed.stubborn("query", "--json", NAME).stdout)
    print(f"\nWhy the last one was refused, from `stubborn query {NAME}`:")
    print(f"  {_paint(report['verdict'], _BOLD)}: {report['explanation']}\n")
    return [] if report["verdict"] == "bogus" else ["the forged address should be bogus"]


def main(prefix: Path) -> int:
    host = Host()
    with open_bed(host, Tree(catalogue.basic_zones()), prefix) as bed, serving_pages(host):
        print("\nA private network:  curl → a relay that tampers → Unbound → NSD (signed zones)")
        print(f"\n$ curl {COMMAND[-1]}\n")
        heading = f"  {'The relay':{_LABEL}}{'libc alone':{_COLUMN}}with Stubborn (LD_PRELOAD)"
        print(_paint(heading, _BOLD))
        surprises = [surprise for scene in SCENES for surprise in _play(bed, scene)]
        surprises += _explain(bed)
        bed.reset()
    for surprise in surprises:
        print(f"demo: {surprise}", file=sys.stderr)
    return 1 if surprises else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
