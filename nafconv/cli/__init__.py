"""The command line. Each command is a module with a `command`, imported only when it is run."""

import importlib
from typing import Any

import click

from .. import __version__, registry
from ..failures import as_error
from .console import INTERRUPTED, exit_status, print_error, say

__all__ = ["main"]

_COMMANDS = ("convert", "annotate", "validate", "diff", "merge", "info", "view", "formats")


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in _COMMANDS:
            command: click.Command = importlib.import_module(f".{cmd_name}", __name__).command
            return command
        if "2" not in cmd_name:
            return None
        from .convert import shortcut

        return shortcut(cmd_name, registry.BUILT_IN) or shortcut(cmd_name, registry.all_formats())

    def invoke(self, ctx: click.Context) -> Any:
        """Run a command, and end any failure with one line and the right exit status."""
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise
        except KeyboardInterrupt:
            say("interrupted")
            ctx.exit(INTERRUPTED)
        except Exception as exception:
            error = as_error(exception)
            print_error(error)
            ctx.exit(exit_status(error))


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="nafconv")
def main() -> None:
    """Convert linguistic annotations, with nothing lost in silence.

    \b
    Every pair of formats has a shortcut for `convert`:
      nafconv kaf2naf old-corpus/ -o new-corpus/
      nafconv naf2conllu story.naf -o story.conllu

    \b
    Exit status: 0 done; 1 an input failed, is invalid, or differs;
    2 wrong usage; 3 refused by --strict.
    """
