"""Between Arrow columns and NumPy arrays. A declared column that is absent is all unknown."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike, NDArray

from seisgis.schema.columns import CHOSEN_PREFIX, DECLARED

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]

UNKNOWN = -1
_READS = b"reads"


def check_declared(names: Iterable[str]) -> None:
    for name in names:
        if name not in DECLARED and not name.startswith(CHOSEN_PREFIX):
            raise KeyError(f"no column {name!r} is declared in seisgis.schema.columns")


def limited_to(table: pa.Table, names: Iterable[str]) -> pa.Table:
    """The table, from which reading any other column is an error and not all unknown."""
    return table.replace_schema_metadata({_READS: " ".join(names)}) if table.num_columns else table


def _is_absent(table: pa.Table, name: str) -> bool:
    if table.schema.get_field_index(name) >= 0:
        return False
    check_declared([name])
    reads = (table.schema.metadata or {}).get(_READS)
    if reads is not None and name.encode() not in reads.split():
        raise KeyError(f"this step does not declare that it reads {name!r}")
    return True


# glibc hands freed memory back to the system, and the threads then queue for new pages, until it
# has seen an array this large freed. No page of this one is touched.
np.empty(31 << 20, np.uint8)


def single(values: pa.Array | pa.ChunkedArray) -> pa.Array:
    """One contiguous array, copied only if it was in pieces."""
    if isinstance(values, pa.ChunkedArray):
        return values.chunk(0) if values.num_chunks == 1 else values.combine_chunks()
    return values


def floats(table: pa.Table, name: str) -> Floats:
    """A numeric or yes/no column, with NaN for unknown. The result may be read-only."""
    if _is_absent(table, name):
        return np.full(table.num_rows, np.nan)
    return single(table[name]).cast(pa.float64()).to_numpy(zero_copy_only=False)


def texts(table: pa.Table, name: str) -> pa.StringArray:
    """A text column as plain strings."""
    if _is_absent(table, name):
        return pa.nulls(table.num_rows, pa.string())
    return single(table[name].cast(pa.string()))


def stored_bytes(text: pa.StringArray) -> bytes:
    """All the text in the array's buffer. One search of it is far quicker than one per cell."""
    stored = text.buffers()[2]
    return b"" if stored is None else stored.to_pybytes()


def is_known(table: pa.Table, name: str) -> Mask:
    if _is_absent(table, name):
        return np.zeros(table.num_rows, dtype=bool)
    return is_valid(table[name])


def is_valid(values: pa.Array | pa.ChunkedArray) -> Mask:
    """Most columns are full or blank, which their count of nulls tells at no cost."""
    if values.null_count in (0, len(values)):
        return np.full(len(values), not values.null_count)
    return mask(values.is_valid())


def mask(condition: pa.Array | pa.ChunkedArray) -> Mask:
    """An Arrow condition as a NumPy mask, in which unknown is false."""
    values = single(condition)
    known = values.fill_null(False) if values.null_count else values
    return known.to_numpy(zero_copy_only=False)


def day_span(dates: pa.StringArray) -> tuple[Floats, Floats]:
    """The first and last day that each ISO date may mean, as yyyymmdd: "2024" is a whole year."""
    digits = pc.replace_substring(dates, "-", "")
    first, last = (pc.utf8_rpad(digits, 8, filler).cast(pa.float64()) for filler in "09")
    return first.to_numpy(zero_copy_only=False), last.to_numpy(zero_copy_only=False)


def is_any(table: pa.Table, name: str, *labels: str) -> Mask:
    return codes(table, name, labels) != UNKNOWN


def is_true(table: pa.Table, name: str) -> Mask:
    """A yes/no column, in which unknown is false."""
    return floats(table, name) == 1


def codes(table: pa.Table, name: str, labels: Sequence[str] | pa.Array) -> Ints:
    """Each row's position in `labels`, or `UNKNOWN`."""
    if _is_absent(table, name):
        return np.full(table.num_rows, UNKNOWN, dtype=np.int32)
    values, wanted = single(table[name]), pa.array(labels, pa.string())
    if pa.types.is_dictionary(values.type):
        found = np.append(filled(pc.index_in(values.dictionary, wanted)), np.int32(UNKNOWN))
        return found.take(filled(values.indices.cast(pa.int32())))
    return filled(pc.index_in(values.cast(pa.string()), wanted))


def filled(numbers: pa.Array, filler: int = UNKNOWN) -> Ints:
    """Whole numbers, with the filler for null. The result may be read-only."""
    if numbers.null_count == len(numbers):
        return np.full(len(numbers), filler, str(numbers.type))
    return (numbers.fill_null(filler) if numbers.null_count else numbers).to_numpy()


def labelled(positions: ArrayLike, labels: Sequence[str] | pa.Array) -> pa.DictionaryArray:
    """The inverse of `codes`: a label column, null where the position is `UNKNOWN`."""
    indices = np.asarray(positions, dtype=np.int32)
    return pa.DictionaryArray.from_arrays(
        _masked(indices, indices < 0), pa.array(labels, pa.string()), safe=False
    )


def nullable(values: Floats, arrow_type: pa.DataType | None = None) -> pa.Array:
    """The inverse of `floats`: a column in which NaN has become null."""
    values = np.asarray(values, np.float64)
    column = _masked(values, np.isnan(values))
    return column if arrow_type is None else column.cast(arrow_type)


def _masked(values: NDArray[Any], is_null: Mask) -> pa.Array:
    """As `pa.array` with a mask, which goes bit by bit."""
    validity = pa.py_buffer(np.packbits(~is_null, bitorder="little")) if is_null.any() else None
    buffers = [validity, pa.py_buffer(np.ascontiguousarray(values))]
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), buffers)


def starts_a_run(values: NDArray[Any]) -> Mask:
    """Where each run of equal values begins."""
    return np.append(True, values[1:] != values[:-1])[: len(values)]


def in_order(*keys: Ints | Mask) -> Ints:
    """The positions by the first key, then by the next, then as they stand.

    NumPy sorts numbers ten times as fast as it finds their order, so each number holds the keys
    and, in its last bits, the position.
    """
    count = len(keys[0])
    bits = [(int(key.max()) - int(key.min())).bit_length() for key in keys if count]
    if not count or sum(bits) + count.bit_length() > 63:
        return np.lexsort(keys[::-1])
    packed = np.zeros(count, np.int64)
    for key, width in zip(keys, bits, strict=True):
        packed <<= width
        packed += key
        packed -= int(key.min())
    packed <<= count.bit_length()
    packed |= np.arange(count)
    packed.sort()
    packed &= (1 << count.bit_length()) - 1
    return packed


def with_columns(table: pa.Table, **columns: Any) -> pa.Table:
    """The table with these columns added, or put in place of those of the same name."""
    return pa.table(dict(zip(table.column_names, table.columns, strict=True)) | columns)


def map_distinct(
    values: pa.Array | pa.ChunkedArray, function: Callable[[Any], Any], arrow_type: pa.DataType
) -> pa.Array:
    """Apply a Python function once to each distinct value, not to each row. Null stays null."""
    encoded = single(values).dictionary_encode()
    results = [
        None if value is None else function(value) for value in encoded.dictionary.to_pylist()
    ]
    return pa.array(results, arrow_type).take(encoded.indices)
