"""The map's data for one row group, a block. Each block is a Dask task of its own.

The page loads only what a view needs:

    kinds-B      the distinct combinations of area and facets, with counts: totals and filters
    index-B      each building's kind and rank
    dots-B       each building's point
    search-B     each building's line of ``publish/search.py``
    shapes-B-C   the footprints of chunk C
    cards-B-C    the values and lines of its cards
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine import arrays
from seisgis.engine.arrays import Ints
from seisgis.engine.partitions import Partition
from seisgis.publish import search
from seisgis.publish.card import layout
from seisgis.publish.card.values import Rounded, Value, values_of, with_overdue
from seisgis.publish.facts import Facts
from seisgis.publish.map import areas, packs, pixels, sums
from seisgis.publish.map.facets import Facet, facets
from seisgis.publish.map.outlines import Outlines
from seisgis.publish.row_groups import RowGroup, chosen_columns
from seisgis.publish.saved_csv import with_changes
from seisgis.wording import Language

CHUNK_ROWS = 4096

Box = list[int]  # left, top, right, bottom, in pixels


@dataclass(frozen=True)
class Plan:
    """What every task needs to know of the run."""

    crs: str
    edition: str
    as_of: str
    lang: Language
    columns: frozenset[str]
    ranked: int
    changes: list[Partition]  # changes.csv as Arrow files, which each task can skim quickly
    inline: bool


@dataclass(frozen=True)
class Block:
    rows: int
    boxes: list[Box | None]  # of each chunk; None if nothing in it has a position
    extents: pa.Table  # of the points in each place
    sums: pa.Table  # of the budget and the cases in each place
    inline: dict[str, str]  # the packs, if they go in the page


def write_map_block(stored: RowGroup, plan: Plan) -> Block:
    folder, group = stored.folder, stored.number
    buildings = with_changes(stored, (block.read() for block in plan.changes))
    facts = Facts(with_overdue(buildings, plan.as_of))
    placed = facts.known("lon")
    x, y = pixels.from_degrees(*(np.nan_to_num(facts.number(name)) for name in ("lon", "lat")))
    x, y = x * placed, y * placed  # the world's corner, which no view reaches

    kind, kinds = _kinds(facts, facets(plan.columns, plan.lang))
    packed = {
        f"kinds-{group}": packs.pack(kinds),
        f"index-{group}": packs.pack(
            {"kind": packs.wholes(kind), "rank": packs.wholes(facts.rank)}
        ),
        f"dots-{group}": packs.pack({"x": packs.path(x), "y": packs.path(y)}),
        f"{search.PACK}-{group}": packs.squeezed(search.lines_of(facts.table)),
    }
    cards = _cards(facts, chosen_columns(folder), plan)
    boxes = []
    for chunk, start in enumerate(range(0, len(x), CHUNK_ROWS)):
        rows = slice(start, start + CHUNK_ROWS)
        outlines = Outlines.of(facts.table["geometry"][rows], plan.crs)
        boxes.append(_box(x[rows][placed[rows]], y[rows][placed[rows]], outlines))
        packed[f"shapes-{group}-{chunk}"] = outlines.packed()
        packed[f"cards-{group}-{chunk}"] = packs.pack({n: card[rows] for n, card in cards.items()})

    if not plan.inline:
        packs.write_scripts(folder, packed)
    extents = areas.extents(facts.table, x, y, placed)
    return Block(len(x), boxes, extents, sums.by_place(facts), packed if plan.inline else {})


def _kinds(facts: Facts, all_facets: Sequence[Facet]) -> tuple[Ints, dict[str, packs.Column]]:
    """Each building's kind, and the table of kinds."""
    codes = (arrays.texts(facts.table, name) for name in ("villcode", "towncode"))
    area = pc.coalesce(*codes).dictionary_encode()
    options = {facet.name: facet.codes(facts) for facet in all_facets}
    rows = np.column_stack(
        [area.indices.to_numpy().view(np.uint8).reshape(-1, 4), *options.values()]
    )
    keys = pa.Array.from_buffers(pa.binary(rows.shape[1]), len(rows), [None, pa.py_buffer(rows)])
    kind = keys.dictionary_encode().indices.to_numpy()
    counts = np.bincount(kind)
    example = np.empty(len(counts), dtype=np.int64)
    example[kind] = np.arange(len(kind))
    return kind, {
        "count": packs.wholes(counts),
        "area": packs.labels(area.take(example)),
        **{name: packs.wholes(codes[example]) for name, codes in options.items()},
    }


def _cards(facts: Facts, chosen: Iterable[str], plan: Plan) -> dict[str, packs.Column]:
    values = values_of(facts, plan.edition, plan.lang)
    wanted = {"lines": layout.lines(chosen, plan.lang), "owner": layout.owner_lines(plan.lang)}
    bits = {name: packs.bits(layout.applies(own, facts, values)) for name, own in wanted.items()}
    return bits | {name: _column(value) for name, value in values.items()}


def _column(value: Value) -> packs.Column:
    if isinstance(value, Rounded):
        about = {"neverZero": value.never_zero, "spare": value.spare_decimals}
        return packs.numbers(value.units, value.decimals, **about)
    return packs.labels(value) if pa.types.is_dictionary(value.type) else packs.texts(value)


def _box(x: Ints, y: Ints, outlines: Outlines) -> Box | None:
    x, y = np.concatenate([x, outlines.x]), np.concatenate([y, outlines.y])
    return [int(edge) for edge in (x.min(), y.min(), x.max(), y.max())] if len(x) else None
