"""Paths as people type them."""

import os
import re
from pathlib import Path


def from_home(typed: str) -> str:
    """With ``~`` or ``~name`` spelled out. Text such as ``~$list.xlsx`` or ``~5 cm`` is no home."""
    expanded = os.path.expanduser  # Path would respell other text
    first = re.split(r"[/\\]", typed)[0]
    return expanded(typed) if first == "~" or os.path.isdir(expanded(first)) else typed  # noqa: PTH112


def in_full(path: Path) -> Path:
    """Not `resolve`: a link that the city points at each new export must stay a link."""
    return Path(os.path.normpath(path.absolute()))
