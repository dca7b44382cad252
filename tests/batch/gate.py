"""A corpus whose conversion halts midway, at the file `waits`, until the test lets it go on."""

from pathlib import Path

from tests.commands import kaf, put, run, tree, wait_for

COUNT = 41


def corpus_with_gate():
    """Make `in/`, and give the files that an unbroken run makes of it."""
    put({f"in/{size}.moody": kaf("Gulls " * size) for size in range(1, COUNT)})
    put({"in/waits.moody": kaf("Terns " * (COUNT // 2))})
    assert run("moody2naf in -o unbroken --report unbroken.json").exit_code == 0
    put({"in/.gate": ""})
    return tree("unbroken")


def held_worker():
    """The id of the process that waits at the gate, once there is one."""
    sign = wait_for(lambda: next(Path("in").glob(".gate-*"), None))
    return int(sign.name.removeprefix(".gate-"))


def open_gate():
    for path in Path("in").glob(".gate*"):
        path.unlink()
