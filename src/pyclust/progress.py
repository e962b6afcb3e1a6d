"""A progress bar for a terminal."""

import sys
import time
from typing import Any

_PATIENCE = 0.5  # seconds of a stage before its bar appears


class Bar:
    """Shows the current stage on standard error, and erases it when the stage is over."""

    def __init__(self) -> None:
        self._stage = ""
        self._done = 0.0
        self._since = 0.0
        self._bar: Any = None

    def __call__(self, stage: str, done: float) -> None:
        if stage != self._stage or done < self._done:
            self.close()
            self._stage, self._since = stage, time.monotonic()
        self._done = done
        if done >= 1:
            self.close()
        elif self._bar is not None:
            self._bar.update(done - self._bar.n)
        elif time.monotonic() - self._since >= _PATIENCE:
            from tqdm import tqdm

            layout = "{desc} {percentage:3.0f}% |{bar}| {remaining} left"
            self._bar = tqdm(
                desc=stage, total=1.0, initial=done, leave=False, bar_format=layout, miniters=0
            )

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
        self._bar, self._stage, self._done = None, "", 0.0


def terminal_bar() -> Bar | None:
    """A bar, if standard error is a terminal."""
    return Bar() if sys.stderr is not None and sys.stderr.isatty() else None
