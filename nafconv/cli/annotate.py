"""`nafconv annotate`: text through spaCy or Stanza, into any format."""

from typing import Any

import click

from . import flags

_HELP = """Annotate text with spaCy or Stanza.

A TEXT is a plain text file, a file in any format that is read (its text and header are used), a
folder, a quoted glob, an archive, or - for standard input. Of a folder, the .txt files are taken,
or without any the annotated files. Several inputs go to the same tree under -o FOLDER, or are
joined where -o names one file of a format that can hold them all. The output is NAF unless --to or
its extension says otherwise.
"""


@click.command("annotate", cls=flags.Command, writes=True, help=_HELP)
@click.argument("inputs", metavar="TEXT...", nargs=-1, required=True)
@click.option("--engine", metavar="spacy|stanza", required=True, help="What annotates.")
@click.option(
    "--model",
    metavar="NAME_OR_PATH",
    help="An installed model. Without one, spaCy only tokenises and splits sentences.",
)
@click.option("--lang", metavar="xx", help="The language (default: the model's, or the input's).")
@flags.reading
@flags.writing
def command(engine: str, model: str | None, lang: str | None, **arguments: Any) -> None:
    from .annotator import Annotator, request_for

    status = Annotator(request_for(arguments), engine, model, lang).run()
    click.get_current_context().exit(status)
