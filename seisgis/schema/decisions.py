"""``DIR/decisions.json``: what the city has decided about rows that the files leave in doubt.

A row is named by a key of its cells, so a decision finds it wherever next month's file has it.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, Field

from seisgis.errors import SeisgisError

FILE = "decisions.json"
# A building's other ids, with `SEPARATOR` between them: those of a merge, or of a confirmed match.
OTHER_IDS, SEPARATOR = "other_ids", "\x1f"
KEY = "row_key"  # of each row, once any decision is in force
UNITED = "is_united"  # of the rows of a merge
CONFIRMED = "confirmed_id"  # of the building that a joined row or a record is about

Role = Literal["inventory", "join", "records"]
RowKey = Annotated[str, Field(pattern="^[0-9a-f]{16}$")]


class Building(BaseModel, frozen=True):
    """Any row with this id is of it, as are these rows. An id that a run made is in no file."""

    id: str
    label: str = ""
    rows: tuple[RowKey, ...]


class Decision(BaseModel, frozen=True):
    number: int = 0
    kind: Literal["mend", "match", "merge", "split"]
    role: Role = "inventory"
    rows: tuple[RowKey, ...] = ()  # that are mended, matched or split off
    label: str = ""  # where they stood, for people
    values: dict[str, str] = {}  # of a mend, as typed. A blank is unknown
    buildings: tuple[Building, ...] = ()  # of a merge, the one that keeps its id first
    entered: str = ""
    by: str | None = None
    undone: str | None = None  # when


class Decisions(BaseModel):
    format_version: Literal[1] = 1
    decisions: list[Decision] = []


def read(folder: Path | None) -> list[Decision]:
    """All that were ever entered, in order."""
    if folder is None or not (path := folder / FILE).is_file():
        return []
    try:
        return Decisions.model_validate_json(path.read_text(encoding="utf-8-sig")).decisions
    except ValueError as error:
        raise SeisgisError("decisions.damaged", file=path) from error


def in_force(folder: Path | None, role: str) -> tuple[Decision, ...]:
    """Those that bear on the rows of a role. A match also names rows of the inventory."""
    return tuple(
        each
        for each in read(folder)
        if not each.undone and (each.role == role or (role == "inventory" and each.buildings))
    )


def as_numbers(keys: Iterable[str]) -> list[int]:
    return [int(key, 16) for key in keys]
