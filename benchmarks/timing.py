"""Measuring calls and whole commands, each in turn with its rivals."""

import gc
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple

Work = Callable[[], object]
Command = Sequence[str | Path]

# A child's peak memory starts from that of its parent, so a tiny process has to be the parent.
_LAUNCHER = """
import os, sys, time
silence = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
start = time.perf_counter()
child = os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ, file_actions=silence)
_, status, usage = os.wait4(child, 0)
print(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
sys.exit(status != 0)
"""
_BYTES_IN_MAXRSS = 1 if sys.platform == "darwin" else 1024


class Cost(NamedTuple):
    wall: float
    processor: float
    """Seconds of user and system time, with those of its children."""
    memory: float
    """The peak resident bytes of its largest process."""


def run(command: Command) -> Cost:
    """Run a command in a fresh folder, which takes its output."""
    with tempfile.TemporaryDirectory() as folder:
        launch: Command = [sys.executable, "-S", "-c", _LAUNCHER, *command]
        result = subprocess.run(launch, cwd=folder, capture_output=True, text=True)
    if result.returncode:
        raise RuntimeError(f"{' '.join(map(str, command))} failed:\n{result.stderr}")
    wall, processor, memory = map(float, result.stdout.split())
    return Cost(wall, processor, memory * _BYTES_IN_MAXRSS)


def median_costs(commands: Sequence[Command], repeats: int) -> list[Cost]:
    rounds = [[run(command) for command in commands] for _ in range(repeats)]
    return [Cost(*map(median, zip(*costs, strict=True))) for costs in zip(*rounds, strict=True)]


def median_times(works: Sequence[Work], repeats: int, calls: Sequence[int] = ()) -> list[float]:
    """The processor seconds of each work. A round takes the mean of so many `calls`, or one."""
    turns = list(zip(works, calls or [1] * len(works), strict=True))
    rounds = [[mean(_time(work) for _ in range(n)) for work, n in turns] for _ in range(repeats)]
    return [median(times) for times in zip(*rounds, strict=True)]


def peak_allocation(work: Work) -> int:
    """The most bytes that a call holds at once through Python's allocators."""
    gc.collect()
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def _time(work: Work) -> float:
    gc.collect()  # So that no call pays for the garbage of the one before.
    start = time.process_time()
    work()
    return time.process_time() - start
