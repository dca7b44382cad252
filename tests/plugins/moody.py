"""KAF whose reader misbehaves as the file's name says, so that tests need not race a batch."""

import os
import signal
import time
from pathlib import Path

from nafconv.formats import kaf
from nafconv.registry import Format

FORMAT = Format("moody", "KAF with moods", __name__, (".moody",), writes=False)


def read(source, report):
    mood, gate = source.path.stem, source.path.with_name(".gate")
    if mood == "waits" and gate.exists():
        Path(f"{gate}-{os.getpid()}").touch()
        while gate.exists():
            time.sleep(0.02)
    elif mood == "dies":
        os.kill(os.getpid(), signal.SIGKILL)
    elif mood == "raises":
        raise ZeroDivisionError("unforeseen")
    return kaf.read(source, report)
