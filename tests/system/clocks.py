"""Programs whose clocks a test can move while they run."""

from pathlib import Path

from building import Builder

from testbed.bed import Bed, Via


class Clocks:
    def __init__(self, bed: Bed, builder: Builder, folder: Path) -> None:
        self._shim, self._offsets = builder.shim("clocks"), folder / "offsets"
        self._library = bed.activate(Via.PRELOAD)["LD_PRELOAD"]

    def shift(self, date: int, boot: int, preloaded: bool = True) -> dict[str, str]:
        """Sets the offsets of the date and the boot clock. Returns a program's variables."""
        self._offsets.write_text(f"{date} {boot}\n")
        others = self._library if preloaded else ""
        return {"LD_PRELOAD": f"{self._shim} {others}", "CLOCK_SHIFT": str(self._offsets)}
