"""The register's evidence and corrections, as rows like those of the records."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.cases import events
from seisgis.cases.log import Log
from seisgis.engine.arrays import Ints, Mask, in_order, is_known, map_distinct, texts, with_columns
from seisgis.inventory.join import facts
from seisgis.prioritise import standing
from seisgis.schema import evidence
from seisgis.schema.cases import EVENTS
from seisgis.schema.columns import COLUMNS, ENTRY, STATUSES
from seisgis.schema.evidence import LIFTINGS, Source
from seisgis.schema.stored import CASES

EVIDENCE = ("scored", "detailed", "tagged", "tag_lifted", *STATUSES[1:])


def entries(log: Log, at: Ints) -> pa.Table:
    """An entry of evidence for each of these rows of the log."""
    said, which = _distinct(log, at)
    day = pa.array(log.day[at], pa.int32()).dictionary_encode()
    columns = {
        "file": pa.repeat(CASES, len(at)),
        "row": log.column("number", at),
        "source": pa.repeat(pa.scalar(Source.RECORD.value, pa.int8()), len(at)),
        "evaluated_on": day.dictionary.cast(pa.date32()).cast(pa.string()).take(day.indices),
        **{name: said[name].take(which) for name in said.column_names},
        "is_forbidden": pa.nulls(len(at), pa.bool_()),
    }
    return pa.table(columns, pa.schema(ENTRY))


def is_adverse(log: Log, at: Ints) -> Mask:
    said, which = _distinct(log, at)
    return standing.is_adverse(said)[which]


def _distinct(log: Log, at: Ints) -> tuple[pa.Table, Ints]:
    """The few different findings of these rows, and which of them each row has."""
    value = log.column("value", at).dictionary_encode("encode")
    pairs = value.indices.to_numpy().astype(np.int64) * len(EVENTS) + log.kind[at]
    pair = pa.array(pairs).dictionary_encode()
    text, kind = np.divmod(pair.dictionary.to_numpy(), len(EVENTS))
    said = stated_by(pa.array(EVENTS).take(kind), value.dictionary.take(text))
    return said, pair.indices.to_numpy()


def stated_by(event: pa.Array, value: pa.Array) -> pa.Table:
    """The finding of each event, as `standing` reads it."""

    def of(name: str) -> pa.Array:
        return pc.if_else(pc.equal(event, name), value, None)

    lifted = map_distinct(of("tag_lifted"), _lifting, pa.string())
    columns = {
        "hazard_tag": pc.coalesce(of("tagged"), lifted),
        "official_score": of("scored").cast(ENTRY["official_score"].type),
        "detailed_result": of("detailed"),
        "status": pc.if_else(pc.is_in(event, pa.array(STATUSES)), event, None),
    }
    return pa.table(columns)


def _lifting(tag: str) -> str:
    return tag if tag in LIFTINGS else f"{tag}解除"


def evidence_of(log: Log) -> tuple[pa.Table, Ints]:
    """The entries that count, and the holder of each.

    From a building that was merged or split, only what still stands against it is passed on:
    its retrofit or its good score says nothing of the other parts.
    """
    found, at = _by_row_of_import(log, np.flatnonzero(log.is_any(*EVIDENCE)))
    counts = log.is_same_building[at].copy()
    if len(inherited := np.flatnonzero(~counts)):
        threads, thread = np.unique(log.thread[at[inherited]], return_inverse=True)
        counts[inherited] = standing.stands(found.take(inherited), thread, len(threads))
    kept = np.flatnonzero(counts)[_once(log, at[counts])]
    is_all = np.array_equal(kept, np.arange(len(at)))
    return found if is_all else found.take(kept), log.holder[at[kept]]


def _once(log: Log, at: Ints) -> Ints:
    """A building's own events are in each of its threads."""
    pairs = log.holder[at].astype(np.int64) * log.events.num_rows + log.row[at]
    return np.unique(pairs, return_index=True)[1]


def _by_row_of_import(log: Log, at: Ints) -> tuple[pa.Table, Ints]:
    """A score and the pass beside it in one row of a sheet are one entry, as in the records."""
    found = entries(log, at)
    row_of_import = np.cumsum(log.events["same_row"].to_numpy() == 0)[log.row[at]]
    continues: Mask = np.zeros(len(at), bool)
    continues[1:] = (np.diff(row_of_import) == 0) & (np.diff(log.thread[at]) == 0)
    continues[1:] &= np.diff(log.day[at]) == 0
    if not continues.any():
        return found, at
    group, together = np.cumsum(~continues) - 1, {}
    for name in evidence.FINDINGS:
        source, given = np.full(group[-1] + 1, -1), np.flatnonzero(is_known(found, name))
        source[group[given]] = given
        together[name] = found[name].take(pa.array(source, mask=source < 0))
    return with_columns(found.filter(~continues), **together), at[~continues]


def corrections_of(log: Log) -> tuple[pa.Table, Ints]:
    """The latest word on each fact, a row for each, and the holder of each row."""
    at = np.flatnonzero(log.is_any("corrected") & log.is_same_building)
    at = at[in_order(log.day[at], log.row[at])]
    stated = map_distinct(log.column("value", at), _by_fact, _STATED)
    at, stated = at[stated.value_parent_indices().to_numpy()], stated.flatten()
    name, text = stated.flatten() if len(at) else [pa.array([], pa.string())] * 2
    pair = log.holder[at].astype(np.int64) * len(events.CORRECTABLE)
    pair += pc.index_in(name, pa.array(events.CORRECTABLE)).to_numpy()
    latest = len(at) - 1 - np.unique(pair[::-1], return_index=True)[1]
    at, name, text = at[latest], name.take(latest), text.take(latest)

    columns = {"file": pa.repeat(CASES, len(at)), "row": log.column("number", at)}
    for fact in pc.unique(name).to_pylist():
        cells = pc.if_else(pc.equal(name, fact), text, None)
        if fact == "lon":
            parts = pc.extract_regex(cells, "(?P<lon>.+) (?P<lat>.+)").flatten()
            columns |= dict(zip(("lon", "lat"), parts, strict=True))
            columns["located_by"] = pc.if_else(cells.is_valid(), "geometry", None)
        elif pa.types.is_boolean(COLUMNS[fact].type):
            columns[fact] = pc.equal(cells, "yes")
        else:
            columns[fact] = cells
    rows = pa.table(columns)
    typed = {name: facts.plain(rows, name) for name in rows.column_names if name in COLUMNS}
    rows = with_columns(rows, **typed, flag_bits=np.zeros(len(at), np.uint64))
    return rows, log.holder[at]


_STATED = pa.list_(pa.struct({"name": pa.string(), "text": pa.string()}))


def _by_fact(value: str) -> list[tuple[str, str]]:
    stated = events.stated(value)
    if "lon" in stated:
        stated["lon"] += f" {stated.pop('lat')}"
    return list(stated.items())


def with_ids(buildings: pa.Table) -> pa.Table:
    """The entries of the buildings' evidence, each with its building's `id`."""
    found, building = evidence.entries(buildings)
    return with_columns(found, id=texts(buildings, "id").take(building))
