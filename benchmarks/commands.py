"""Measurements of the whole `nafconv` command."""

from pathlib import Path

from . import xml_peers
from .documents import EVERYDAY_LAYERS
from .setting import Setting
from .tables import Table, Target, megabytes, seconds, size_of
from .timing import Command, median_costs, run

_SMALL_TOKENS = 20
_START_UP_TOKENS = 100
_START_UP_REPEATS = 5
"""Times as many repeats as elsewhere, since these runs are short."""


def kaf2naf(setting: Setting) -> Table:
    target, copies = Target("at most", 2.5), setting.sizes.copies
    files, large = setting.kaf_files(), setting.large_kaf()
    survivors = [path for path in files if _peer_survives(path, setting.folder)]
    inputs = {
        f"{len(survivors)} files": setting.copied(survivors, 1),
        f"{copies} copies of each": setting.copied(survivors, copies),
    }
    caption = f"KafNafParserPy survives {len(survivors)} of the {len(files)} KAF files"
    if _peer_survives(large.path, setting.folder):
        inputs[large.name] = setting.copied([large.path], 1)
    else:
        caption += f", but not {large.name}"
    rows = []
    for name, folder in inputs.items():
        commands = [_kaf2naf(setting, folder, 1), *_peers(setting, folder)]
        times = [cost.processor for cost in median_costs(commands, setting.sizes.repeats)]
        ratio = times[0] / times[1]
        size = size_of(*folder.iterdir())
        rows.append([name, size, *map(seconds, times), f"{ratio:.2f}", target.verdict(ratio)])
    header = ["input", "size", "nafconv", "KafNafParserPy", "lxml", "ratio", str(target)]
    return Table("KAF to NAF", f"Processor time. {caption}.", header, rows)


def jobs(setting: Setting) -> Table:
    target, files, copies = Target("at least", 1.7), setting.kaf_files(), setting.sizes.job_copies
    folder = setting.copied(files, copies)
    one, two = median_costs(
        [_kaf2naf(setting, folder, 1), _kaf2naf(setting, folder, 2)], setting.sizes.repeats
    )
    gain = one.wall / two.wall
    name = f"{copies} copies of {len(files)} KAF files"
    row = [name, seconds(one.wall), seconds(two.wall), f"{gain:.2f}", target.verdict(gain)]
    header = ["input", "one job", "two jobs", "speed-up", str(target)]
    return Table("Two jobs", "Time on the clock.", header, [row])


def start_up(setting: Setting) -> Table:
    target = Target("at most", 3)
    path, name = setting.generated("small.kaf", _START_UP_TOKENS, EVERYDAY_LAYERS)
    commands: list[Command] = [
        [*setting.nafconv, "kaf2naf", path, "-o", "small.naf"],
        [setting.python, "-c", "import lxml.etree"],
    ]
    ours, floor = median_costs(commands, setting.sizes.repeats * _START_UP_REPEATS)
    ratio = ours.wall / floor.wall
    times = seconds(ours.wall), seconds(floor.wall)
    row = [name, size_of(path), *times, f"{ratio:.2f}", target.verdict(ratio)]
    header = ["input", "size", "nafconv", "`import lxml.etree`", "ratio", str(target)]
    return Table("One small file", "Time on the clock.", header, [row])


def large_file(setting: Setting) -> Table:
    target, (path, name) = Target("under", 500, "MB"), setting.large_kaf()
    peak = run(
        [*setting.nafconv, "kaf2naf", path, "-o", "large.naf", "--report", "report.json"]
    ).memory
    row = [name, size_of(path), megabytes(peak), target.verdict(peak / 1e6)]
    header = ["input", "size", "nafconv", str(target)]
    return Table("One large file", "Peak resident memory.", header, [row])


def many_files(setting: Setting) -> Table:
    target, few = Target("under", 2), setting.sizes.small_files
    path, name = setting.generated("small.kaf", _SMALL_TOKENS, EVERYDAY_LAYERS)
    counts = few, 10 * few
    peaks = [run(_kaf2naf(setting, setting.copied([path], count), 2)).memory for count in counts]
    ratio = peaks[1] / peaks[0]
    row = [name, *map(megabytes, peaks), f"{ratio:.2f}", target.verdict(ratio)]
    header = ["each file", *(f"{count:,} files" for count in counts), "ratio", str(target)]
    return Table("Many small files", "Peak resident memory of the largest process.", header, [row])


def _kaf2naf(setting: Setting, folder: Path, jobs: int) -> Command:
    options = "-o", "naf", "--jobs", str(jobs), "--report", "report.json"
    return [*setting.nafconv, "kaf2naf", folder, *options]


def _peers(setting: Setting, folder: Path) -> list[Command]:
    program = setting.python, "-P", xml_peers.__file__
    return [[*program, peer, folder] for peer in ("kafnafparserpy", "lxml")]


def _peer_survives(path: Path, scratch: Path) -> bool:
    try:
        xml_peers.with_kafnafparserpy(str(path), str(scratch / "trial.naf"))
    except Exception:
        return False
    return True
