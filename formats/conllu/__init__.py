"""CoNLL-U and CoNLL-U Plus. docs/formats/conllu.md describes the mapping."""

from .losses import HOLDS
from .reader import read_all
from .tokenlists import from_tokenlists, to_tokenlists
from .writer import write, write_all

__all__ = ["HOLDS", "from_tokenlists", "read_all", "to_tokenlists", "write", "write_all"]
