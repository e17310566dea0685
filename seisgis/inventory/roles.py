"""Guesses for someone who has only dropped files: what each is for, and what is still missing."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from seisgis.inventory.inspection import FACTS
from seisgis.inventory.preview import Preview
from seisgis.inventory.read.recognition import ADDRESS_PARTS, BUILDING_FACTS, PLACES

Role = Literal["inventory", "join", "addresses"]

_POSITION, _DOOR = ("geometry", "x"), ("address", "house_number")
_ALSO_GIVEN_BY = {"year_built": ("age", "use_permit_date", "permit_number")}
_ALIKE = 0.8  # of the headings of either file
_FEWEST_DOORS = 5000  # fewer, with whole addresses, are a list of buildings


class Gap(NamedTuple):
    fact: str
    lacking: float  # the share of the inventory's rows
    helpers: list[Path]  # the files that may fill it


def are_alike(first: frozenset[str], second: frozenset[str]) -> bool:
    """Whether two sets of headings are those of one kind of file, such as last month's."""
    return bool(first) and len(first & second) >= _ALIKE * len(first | second)


def _is_address_points(path: Path, file: Preview) -> bool:
    is_bare = not (file.has_outlines or file.tagged_rows or file.has(*BUILDING_FACTS))
    is_cityful = file.has("house_number") or file.rows >= _FEWEST_DOORS or "門牌" in path.name
    return is_bare and is_cityful and file.has(*_POSITION) and file.has(*_DOOR)


def guess(new: dict[Path, Preview], inventory: Sequence[Preview]) -> dict[Path, Role]:
    """A join never adds a building, so the inventory is the file most likely to have them all."""

    def merit(file: Preview) -> tuple[bool, bool, bool, int]:
        is_list_of_tags = bool(file.tagged_rows) and file.tagged_rows >= file.rows / 2
        return not is_list_of_tags, file.has_outlines, file.has(*PLACES), file.rows

    doors = {path for path, file in new.items() if _is_address_points(path, file)}
    others = [file for path, file in new.items() if path not in doors]
    main = inventory or sorted(others, key=merit)[-1:]
    roles: dict[Path, Role] = {}
    for path, file in new.items():
        is_part = any(
            file is each
            or (file.has_outlines and each.has_outlines and file.headings == each.headings)
            or are_alike(file.headings, each.headings)
            for each in main
        )
        roles[path] = "inventory" if is_part else "addresses" if path in doors else "join"
    return roles


def may_be_tags(join: Preview) -> bool:
    """A list of tagged buildings often says what it is only in its title."""
    names = {"county", "y", "id", "name", "use", "ownership", "remarks", "note"}
    return not join.tagged_rows and join.fields <= {*PLACES, *ADDRESS_PARTS, *names}


def can_match(join: Preview, inventory: Sequence[Preview], *, has_address_points: bool) -> bool:
    """Whether the two have an id, a door or a position in common."""
    keys = [(*_POSITION, *_DOOR)] if has_address_points else [_POSITION, _DOOR]
    return any(
        join.has(*key) and each.has(*key)
        for each in inventory
        for key in (("id",), ("sale_id",), *keys)
    )


def gaps(
    inventory: Sequence[Preview], joins: dict[Path, Preview], addresses: Path | None
) -> list[Gap]:
    """Each fact, those that would help most first."""
    found = [file.found for file in inventory if file.found]
    if not (rows := sum(each.usable_rows for each in found)):
        return []
    listed = []
    for fact, (names, _) in FACTS.items():
        giving = (*names, *_ALSO_GIVEN_BY.get(fact, ()))
        helpers = [path for path, file in joins.items() if file.has(*giving)]
        if fact == "position" and addresses:
            helpers = [addresses]
        listed.append(Gap(fact, sum(each.lacking[fact] for each in found) / rows, helpers))
    return sorted(listed, key=lambda gap: -gap.lacking * FACTS[gap.fact][1])
