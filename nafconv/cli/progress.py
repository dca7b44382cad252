"""What a batch shows while it runs: failures as they happen, and on a terminal a progress bar."""

import time

from ..batch.outcomes import Outcome
from .console import plain, print_error, say

_SECONDS_BETWEEN_FRAMES = 0.1


class Messages:
    def begin(self, count: int, size: int) -> None:
        pass

    def advance(self, outcome: Outcome, size: int) -> None:
        if outcome.error is not None:
            print_error(outcome.error)

    def note(self, incident: str) -> None:
        say(f"warning: {plain(incident)}")

    def close(self) -> None:
        pass


class ProgressBar(Messages):
    """Progress is counted in bytes, since files differ in size by thousands of times."""

    def __init__(self) -> None:
        from rich import progress
        from rich.console import Console

        self._bar = progress.Progress(
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TextColumn("{task.description}"),
            progress.TimeRemainingColumn(),
            progress.TextColumn("left"),
            console=Console(stderr=True),
            transient=True,
            auto_refresh=False,  # That takes a thread, and workers are forked from here.
            redirect_stdout=False,
        )
        self._task = self._bar.add_task("finding files", total=None)
        self._count = self._done = 0
        self._begun = self._drawn = time.monotonic()
        self._bar.start()

    def begin(self, count: int, size: int) -> None:
        self._count, self._begun = count, time.monotonic()
        self._bar.reset(self._task, total=size, description=f"0/{count:,} files")

    def advance(self, outcome: Outcome, size: int) -> None:
        super().advance(outcome, size)
        self._done += 1
        self._bar.advance(self._task, size)
        now = time.monotonic()
        if now - self._drawn >= _SECONDS_BETWEEN_FRAMES or self._done == self._count:
            rate = self._done / max(now - self._begun, 1e-6)
            text = f"{self._done:,}/{self._count:,} files, {rate:,.1f} files/s,"
            self._bar.update(self._task, description=text, refresh=True)
            self._drawn = now

    def close(self) -> None:
        self._bar.stop()
