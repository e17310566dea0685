"""Users' text on a terminal, or in a message."""

import re
from collections.abc import Sequence

# Control codes, line separators, and the marks that reorder text.
_STEERING = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """A cell's line breaks and escape codes must not steer the terminal."""
    return _STEERING.sub(" ", text)


def first_few(names: Sequence[str], most: int) -> str:
    return ", ".join(names[:most]) + (", …" if len(names) > most else "")
