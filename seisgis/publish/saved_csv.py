"""The run's problems and changes, read back from their CSV files a block at a time."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from seisgis.schema.problems import WORDED_COLUMNS
from seisgis.text.csv_output import as_typed

CHANGE_COLUMNS = (
    *("id", "change", "cause", "class_before", "class_after", "rank_before", "rank_after"),
    *("name", "address", "town"),
)

Row = dict[str, str]


@dataclass(frozen=True)
class Kind:
    """The rows that are alike in some columns: how many there are, and the first of them."""

    count: int
    rows: list[Row]


def problems_by_code(folder: Path, each: int) -> list[Kind]:
    """Rejections first, then the commonest."""
    kinds = _kinds(folder / "problems.csv", WORDED_COLUMNS, ("severity", "code"), each)
    return sorted(kinds, key=lambda kind: (kind.rows[0]["severity"], -kind.count))


def changes_by_kind(folder: Path, each: int) -> list[Kind]:
    return _kinds(folder / "changes.csv", CHANGE_COLUMNS, ("change",), each)


def _kinds(path: Path, columns: Sequence[str], alike: Sequence[str], each: int) -> list[Kind]:
    counts: Counter[str] = Counter()
    first: dict[str, list[Row]] = defaultdict(list)
    for block in _blocks(path, columns):
        keys = pc.binary_join_element_wise(*(block[name] for name in alike), " ")
        for found in keys.value_counts().to_pylist():
            key = found["values"]
            counts[key] += found["counts"]
            if room := each - len(first[key]):
                rows = block.filter(pc.equal(keys, key)).slice(0, room)
                first[key] += pa.table([as_typed(c) for c in rows.columns], columns).to_pylist()
    return [Kind(count, first[key]) for key, count in counts.items()]


def _blocks(path: Path, columns: Sequence[str]) -> Iterator[pa.RecordBatch]:
    text = pyarrow.csv.ConvertOptions(
        column_types=dict.fromkeys(columns, pa.string()), include_columns=columns
    )
    lines = pyarrow.csv.ParseOptions(newlines_in_values=True)
    with (
        path.open("rb") as file,
        pyarrow.csv.open_csv(file, parse_options=lines, convert_options=text) as reader,
    ):
        yield from reader
