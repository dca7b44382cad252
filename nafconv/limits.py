"""Limits on input, set well above real use, so that a harmful file is refused quickly."""

from .report import Code

MAX_NESTING = 200
"""Levels of annotations within annotations. Code may recurse over children, and nothing else."""

MAX_PADDING = 50_000_000
"""Characters of filler that rebuilding a text around its offsets may need."""

LIMIT_EXCEEDED = Code(
    "limit-exceeded",
    "error",
    "the input is past one of nafconv's limits",
    "Check that the file is what you think it is; split it if it is.",
)
