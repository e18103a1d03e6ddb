"""The threads of a scripted server."""

import contextlib
import threading
import traceback
from collections.abc import Callable


class Workers:
    """Keeps what goes wrong. To a client that is silence, which a test could take for a refusal."""

    def __init__(self, owner: str, harmless: tuple[type[Exception], ...] = ()) -> None:
        self._owner = owner
        self._harmless = harmless
        self._failures: list[str] = []

    def spawn(self, work: Callable[..., None], *arguments: object) -> threading.Thread:
        def run() -> None:
            try:
                with contextlib.suppress(*self._harmless):
                    work(*arguments)
            except Exception:
                self.note_failure(traceback.format_exc())

        thread = threading.Thread(target=run, daemon=True)
        thread.start()
        return thread

    def note_failure(self, text: str) -> None:
        self._failures.append(text)

    def check(self) -> None:
        """Raises the first failure since the last check."""
        failures, self._failures = self._failures, []
        if failures:
            raise RuntimeError(f"{self._owner} failed:\n{failures[0]}")
