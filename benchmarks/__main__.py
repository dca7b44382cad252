"""`python -m benchmarks`, which `make bench` runs."""

from concurrent.futures import ProcessPoolExecutor

import click

from . import suite
from .setting import CORPUS, Sizes


@click.command()
@click.option(
    "--only",
    type=click.Choice(list(suite.MEASUREMENTS)),
    multiple=True,
    help="Run only this measurement. May be repeated.",
)
@click.option("--generated", is_flag=True, help="Leave the shared corpus aside.")
@click.option("--write", is_flag=True, help="Put the figures into docs/benchmarks.md.")
def main(only: tuple[str, ...], generated: bool, write: bool) -> None:
    """Measure nafconv against its peers and its targets, and print Markdown tables."""
    if only and write:
        raise click.UsageError("the page holds the figures of one whole run; leave out --only")
    corpus = CORPUS if CORPUS.is_dir() and not generated else None
    parts = [suite.conditions(corpus)]
    click.echo(parts[0])
    suite.byte_compile()
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as fresh_processes:
        for name in only or suite.MEASUREMENTS:
            parts.append(str(fresh_processes.submit(suite.measure, name, corpus, Sizes()).result()))
            click.echo(f"\n{parts[-1]}")
    if write:
        page = suite.with_figures(suite.PAGE.read_text(encoding="utf-8"), "\n\n".join(parts))
        suite.PAGE.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
