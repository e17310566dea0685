"""Finding buildings by id, name or address. The map's ``finding.js`` does the same, step for step.

Each building has one line, in which its address stands as the doors that the inventory's rules
read in it::

    ⏎ id ⇥ name ⇥ |county|town|village| ⇥ ;中山路595之1號;中山路597號; ⇥

The same rules turn what was typed into a few tries, best first. A try is some texts that a line
must all hold, so a million lines are searched at the speed of `bytes.find`.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.addresses import areas, parser, spelling
from seisgis.addresses.column import parse_column
from seisgis.engine import arrays
from seisgis.engine.arrays import Ints
from seisgis.publish import sieve
from seisgis.publish.facts import encoded
from seisgis.publish.map import packs
from seisgis.publish.row_groups import row_groups
from seisgis.schema import stored
from seisgis.text.csv_output import end_to_end

MOST_MATCHES = 30
# The map's name for the lines. Change it with their layout, since those of stored runs are read.
PACK = "search"

_PAGE_LINES = 256
DESCRIBED = ("id", "name", "address", "county", "town", "village")
# Text without these needs only its case changed, which spares Python a million ids.
_NEEDS_FOLDING = f"[^!-~一-鿿]|[{spelling.VARIANT_CHARACTERS}]"


class Match(NamedTuple):
    id: str
    name: str | None
    address: str | None
    county: str | None
    town: str | None
    village: str | None
    is_exact: bool  # the whole id, the whole name or the very door; else it is only similar


class Try(NamedTuple):
    needles: list[str]
    is_exact: bool = False


def find_buildings(results: Path, typed: str, limit: int = MOST_MATCHES) -> list[Match]:
    """The buildings of a results folder, or of one run, that fit the text. Exact ones come first.

    The first call on a run reads or makes its lines, and later calls use them again.
    """
    folder = stored.find_run(results)
    saved = (folder / stored.BUILDINGS).stat()
    described, finder = _prepared(folder.absolute(), saved.st_mtime_ns, saved.st_size)
    return [
        Match._make([*(column[row].as_py() for column in described.columns), is_exact])
        for row, is_exact in finder.find(typed, limit).items()
    ]


class Finder:
    """Searches tables, or their ready lines. `is_sieved` is slower to make, far quicker to ask."""

    def __init__(self, tables: Iterable[pa.Table | bytes], *, is_sieved: bool = False) -> None:
        self._blocks = [_block(table, is_sieved) for table in tables if len(table)]

    def find(self, typed: str, limit: int = MOST_MATCHES) -> dict[int, bool]:
        """The rows that fit, counted on through the tables, and whether each fits exactly."""
        found: dict[int, bool] = {}
        for needles, is_exact in tries(typed):
            rows = (row for row in self._rows_with(needles) if row not in found)
            found |= dict.fromkeys(list(islice(rows, limit - len(found))), is_exact)
        return found

    def _rows_with(self, needles: list[str]) -> Iterator[int]:
        as_bytes = [needle.encode("utf-8", "replace") for needle in needles]
        first, marks = 0, sieve.marks(needles)
        for block in self._blocks:
            rows = len(block.starts) - 1
            pages = block.sieve.pages_with(marks) if block.sieve else [0]
            size = _PAGE_LINES if block.sieve else rows
            for page in pages:
                for row in _rows_with(block, as_bytes, page * size, min((page + 1) * size, rows)):
                    yield first + row
            first += rows


def tries(typed: str) -> list[Try]:
    """What to look for, from the exact to the merely similar."""
    whole = squeezed(typed)
    if not whole:
        return []
    piece = parser.first_piece(typed)
    area, rest = areas.split_area(spelling.fold(piece))
    door = parser.parse(piece).doors[0]
    names = (area.county, areas.todays_town(area), "" if door.street else area.village)
    place = [f"|{name}|" for name in names if name]
    exact, similar = [[f"\n{whole}\t"], [f"\t{whole}\t"]], []
    if door.number is not None:
        own = f";{door.street}{door.number}{door.sub and '之'}{door.sub}號;"
        exact += [[f"\t{own}\t", *place], [own, *place]]
        for width in parser.MASK_WIDTHS:
            last = -(-door.number // width) * width
            similar.append([f";{door.street}{last - width + 1}~{last}號;", *place])
        similar += [[f";{door.street}{door.number}{after}", *place] for after in ("號;", "之")]
    similar.append(spelling.fold(typed).split())
    similar.append([*filter(None, map(parser.regular, rest.split())), *place])
    return [Try(each, True) for each in exact] + [Try(each) for each in similar if each]


def squeezed(text: str) -> str:
    return "".join(spelling.fold(text).split())


def rules() -> dict[str, object]:
    """All that the map needs to read typed text as `tries` does."""
    return spelling.rules() | areas.rules() | parser.rules()


def lines_of(buildings: pa.Table) -> pa.Buffer:
    """The lines, end to end, in UTF-8."""
    id_ = _squeezed(arrays.texts(buildings, "id"))
    name, county, town, village = (
        _squeezed(encoded(buildings, column)) for column in ("name", "county", "town", "village")
    )
    addresses = arrays.texts(buildings, "address")
    given = pa.concat_arrays([pa.array([""]), addresses.drop_null()])  # the blank is parsed once
    has_one = arrays.is_valid(addresses)
    doors, named_town = (each.take(has_one.cumsum() * has_one) for each in _doors(given))
    # A building near a border may stand in another township than its address names.
    named_town = pc.if_else(pc.equal(named_town, town), "", named_town)
    place = pc.binary_join_element_wise("", county, town, village, named_town, "", "|")
    line = pc.binary_join_element_wise(id_, name, place, doors, "", "\t")
    return end_to_end(pc.binary_join_element_wise("", line, "\n"))


def _squeezed(texts: pa.Array) -> pa.StringArray:
    """Unknown text becomes empty."""
    if pa.types.is_dictionary(texts.type):
        return _squeezed(texts.dictionary).take(texts.indices).fill_null("")
    texts = texts.fill_null("")
    is_unusual = pc.match_substring_regex(texts, _NEEDS_FOLDING)
    folded = arrays.map_distinct(texts.filter(is_unusual), squeezed, pa.string())
    return pc.replace_with_mask(pc.ascii_upper(texts), is_unusual, folded)


def _doors(addresses: pa.StringArray) -> tuple[pa.StringArray, pa.StringArray]:
    """Each address as its doors, or as text if it has none; and the township that it names."""
    doors = parse_column(addresses).doors
    owner = doors["owner"].to_numpy()
    offsets = np.searchsorted(owner, np.arange(len(addresses) + 1)).astype(np.int32)
    street, number, sub, last = (
        arrays.texts(doors, column) for column in ("street", "number", "sub", "last")
    )
    before_sub, before_last = pc.if_else(pc.equal(sub, ""), "", "之"), last.is_valid()
    masked = (pc.if_else(before_last, "~", ""), last.fill_null(""))
    each = pc.binary_join_element_wise(street, number, before_sub, sub, *masked, "號;", "")
    listed = pc.binary_join(pa.ListArray.from_arrays(offsets, each), "")
    listed = pc.binary_join_element_wise("", listed, ";")
    doorless = listed.is_null()
    return (
        pc.replace_with_mask(listed, doorless, _squeezed(addresses.filter(doorless))),
        arrays.map_distinct(doors["area"].take(offsets[:-1]), _town_of, pa.string()),
    )


def _town_of(area: str) -> str:
    return areas.todays_town(areas.Area(*area.split("|", 2)))


class _Block(NamedTuple):
    text: bytes
    starts: Ints  # of each line, and the end of the last
    sieve: sieve.Sieve | None


@lru_cache(maxsize=1)
def _prepared(folder: Path, _modified_ns: int, _size: int) -> tuple[pa.Table, Finder]:
    tables = [group.select(DESCRIBED) for group in row_groups(folder)]
    return pa.concat_tables(tables) if tables else pa.table({}), Finder(ready(folder, tables))


def ready(run: Path, groups: Iterable[pa.Table]) -> Iterator[pa.Table | bytes]:
    """A large city's map has the lines of each row group ready, which saves seconds."""
    return (packs.read_script(run, f"{PACK}-{n}") or table for n, table in enumerate(groups))


def _block(source: pa.Table | bytes, is_sieved: bool) -> _Block:
    text = source if isinstance(source, bytes) else lines_of(source).to_pybytes()
    starts = np.append(np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\n")), len(text))
    edges = [*starts[:-1:_PAGE_LINES], starts[-1]]
    return _Block(text, starts, sieve.Sieve(text, edges) if is_sieved else None)


def _rows_with(block: _Block, needles: list[bytes], row: int, after: int) -> Iterator[int]:
    """A missing needle leaps to the next line that has it, so the rarest sets the pace."""
    end = int(block.starts[after])
    while row < after:
        for needle in needles:
            at = block.text.find(needle, int(block.starts[row]), end)
            if at < 0:
                return
            if at >= block.starts[row + 1]:
                row = int(block.starts.searchsorted(at, "right")) - 1
                break
        else:
            yield row
            row += 1
