"""The run's problems and changes, read back from their CSV files a block at a time."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from seisgis.engine import arrays
from seisgis.publish.row_groups import RowGroup, chosen_columns, footer
from seisgis.schema.columns import COLUMNS
from seisgis.schema.findings import Manifest
from seisgis.schema.problems import WORDED_COLUMNS
from seisgis.schema.stored import CHANGES
from seisgis.text.csv_output import as_typed

CHANGE_COLUMNS = (
    *("id", "change", "cause", "class_before", "class_after", "rank_before", "rank_after"),
    *("name", "address", "town"),
)
_JOINED = dict.fromkeys(("change", "cause", "class_before"), "string") | {"rank_before": "int32"}

Row = dict[str, str]


class Kind(NamedTuple):
    """The rows that are alike in some columns: how many there are, and the first of them."""

    total: int
    rows: list[Row]


def problems_by_code(folder: Path, each: int) -> list[Kind]:
    """Rejections first, then the commonest."""
    kinds = _kinds(folder / "problems.csv", WORDED_COLUMNS, ("severity", "code"), each)
    return sorted(kinds, key=lambda kind: (kind.rows[0]["severity"], -kind.total))


def problems_where(folder: Path, wanted: pc.Expression) -> pa.Table:
    types = dict.fromkeys(WORDED_COLUMNS, "string")
    blocks = [block.filter(wanted) for block in _blocks(folder / "problems.csv", types)]
    rows = pa.concat_tables([pa.schema(types).empty_table(), *blocks])
    return pa.table([as_typed(column).fill_null("") for column in rows.columns], WORDED_COLUMNS)


def changes_by_kind(folder: Path, each: int) -> list[Kind]:
    return _kinds(folder / CHANGES, CHANGE_COLUMNS, ("change",), each)


def read_changes(folder: Path) -> Iterator[pa.Table]:
    """What the map and the cards show of them."""
    if (folder / CHANGES).is_file():
        types = _JOINED | {"id": "string", "lon": "float64", "lat": "float64"}
        for block in _blocks(folder / CHANGES, types):
            yield arrays.with_columns(block, id=as_typed(block["id"]))


def read_removed(folder: Path) -> pa.Table:
    """The buildings that have left the inventory, as the previous run knew them."""
    texts = ("id", "name", "address", "town")
    types = _JOINED | dict.fromkeys(texts, "string") | {"lon": "float64", "lat": "float64"}
    blocks = [b.filter(pc.field("change") == "removed") for b in _blocks(folder / CHANGES, types)]
    removed = pa.concat_tables([pa.schema(types).empty_table(), *blocks])
    return arrays.with_columns(removed, **{name: as_typed(removed[name]) for name in texts})


def columns_present(folder: Path, manifest: Manifest) -> frozenset[str]:
    """The run's own columns, never the city's, and `change` if it was compared with another."""
    declared = frozenset(footer(folder).schema.names) & frozenset(COLUMNS)
    return declared | {"change"} if manifest.get("changes") else declared


def with_changes(group: RowGroup, changes: Iterable[pa.Table]) -> pa.Table:
    """The whole row group, with what has changed since the previous run."""
    buildings = group.select(group.column_names).rename_columns(chosen_columns(group.folder))
    ids = arrays.texts(buildings, "id")
    own = [block.filter(pc.is_in(block["id"], ids)) for block in changes]
    if not own:
        return buildings
    found = pa.concat_tables(own)
    matched = found.take(pc.index_in(ids, arrays.single(found["id"])))
    return arrays.with_columns(buildings, **{name: matched[name] for name in _JOINED})


def _kinds(path: Path, columns: Sequence[str], alike: Sequence[str], each: int) -> list[Kind]:
    counts: Counter[str] = Counter()
    first: dict[str, list[Row]] = defaultdict(list)
    for block in _blocks(path, dict.fromkeys(columns, "string")):
        keys = pc.binary_join_element_wise(*(block[name] for name in alike), " ")
        for found in keys.value_counts().to_pylist():
            key = found["values"]
            counts[key] += found["counts"]
            if room := each - len(first[key]):
                rows = block.filter(pc.equal(keys, key)).slice(0, room)
                texts = [as_typed(column).fill_null("") for column in rows.columns]
                first[key] += pa.table(texts, columns).to_pylist()
    return [Kind(count, first[key]) for key, count in counts.items()]


def _blocks(path: Path, types: Mapping[str, str]) -> Iterator[pa.Table]:
    size = pyarrow.csv.ReadOptions(block_size=16 << 20)
    lines = pyarrow.csv.ParseOptions(newlines_in_values=True)
    cells = pyarrow.csv.ConvertOptions(
        column_types=types, include_columns=list(types), null_values=[""], strings_can_be_null=True
    )
    with path.open("rb") as file, pyarrow.csv.open_csv(file, size, lines, cells) as reader:
        yield from map(pa.table, reader)
