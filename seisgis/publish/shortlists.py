"""The top of each list of buildings, picked from an inventory too large to hold."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from seisgis.engine import arrays
from seisgis.engine.arrays import Ints, Mask
from seisgis.engine.tasks import Task
from seisgis.publish import reasons
from seisgis.publish.row_groups import (
    RowGroups,
    column_names,
    decoded,
    has_label,
    lists_name,
    read_group,
)
from seisgis.schema.columns import ACTIONS, COLUMNS, PROGRAMMES

SITE_FLAGS = (
    "on_fault_trace",
    "beside_fault_trace",
    "liquefaction_zone",
    "steep_slope",
    "pounding_likely",
    "reentrant_plan",
    "slender_plan",
)

# Rows of the lists that the report shows.
IN_REPORT = {"waiting": 20, "not_usable": 25, "retrofit_size": 15}

CHOSEN = "chosen:"  # before the name of a column of the city's own, which could be any name

Building = dict[str, Any]
_Keys = NDArray[np.uint64]
_Tops = dict[str, tuple[int, Ints]]  # of each list, its size and its first ranks
Lengths = Callable[[dict[str, int]], dict[str, int]]

_ORDER = ("rank", "action", "hazard_tag", "priority", "risk", "flags")
_MEMBERSHIP = (
    *("rank", "action", "status", "storeys", "soft_storey", "programmes", "flags"),
    *("funded", "add_strength_x_tf", "add_strength_y_tf"),
)


@dataclass(frozen=True)
class Shortlist:
    """The first `buildings` of the `total` on a list, in rank order.

    Each has the columns asked for, its `reason_bits`, and `tie`: the first and last rank among
    which only the id decides, or None.
    """

    total: int
    buildings: list[Building]


Shortlists = dict[str, Shortlist]


def shortlists(
    stored: RowGroups, columns: list[str], longest: int, lengths: Lengths
) -> Task[Shortlists]:
    """Every list. Told their sizes, `lengths` gives some of them up to `longest` rows."""
    tops = Task(_cut_lists, stored.each(_top_ranks, longest=longest), lengths)
    listed = Task(_join_listed, stored.each(_read_listed, columns=columns, tops=tops))
    spans = stored.each(_find_ties, keys=Task(_distinct_tie_keys, listed))
    return Task(_fill_lists, tops, listed, spans)


def memberships(buildings: pa.Table) -> Mapping[str, Mask]:
    """Which of the ranked buildings are on each list."""

    def flagged(*flags: str) -> Mask:
        return np.any([lists_name(buildings, "flags", flag) for flag in flags], axis=0)

    waiting = ~has_label(buildings, "action", "none")
    soft = (arrays.floats(buildings, "soft_storey") == 1) | flagged(
        "weak_storey", "soft_storey_likely"
    )
    soft &= (arrays.floats(buildings, "storeys") != 1) & ~flagged("check_tag_lifted")
    on_site = {flag: flagged(flag) for flag in SITE_FLAGS}
    lists = {
        "all": np.ones(buildings.num_rows, dtype=bool),
        "waiting": waiting,
        **{action: has_label(buildings, "action", action) for action in ACTIONS},
        "soft_storey": soft & waiting & ~has_label(buildings, "status", "staged_retrofit"),
        **{name: lists_name(buildings, "programmes", name) for name in PROGRAMMES},
        "funded": arrays.floats(buildings, "funded") == 1,
        "not_usable": flagged("would_not_stay_usable"),
        "site_flags": np.any(list(on_site.values()), axis=0),
        **on_site,
        "retrofit_size": (arrays.floats(buildings, "add_strength_x_tf") > 0)
        | (arrays.floats(buildings, "add_strength_y_tf") > 0),
    }
    ranked = arrays.is_known(buildings, "rank")
    return {name: members & ranked for name, members in lists.items()}


def _top_ranks(group: int, *, folder: Path, longest: int) -> _Tops:
    buildings = read_group(folder, group, _MEMBERSHIP)
    rank = _ranks(buildings)
    return {
        name: (int(members.sum()), np.sort(rank[members])[:longest].copy())
        for name, members in memberships(buildings).items()
    }


def _cut_lists(groups: list[_Tops], lengths: Lengths) -> _Tops:
    totals = {name: sum(tops[name][0] for tops in groups) for name in groups[0]}
    length = dict.fromkeys(totals, 0) | IN_REPORT | lengths(totals)
    return {
        name: (total, np.sort(np.concatenate([tops[name][1] for tops in groups]))[: length[name]])
        for name, total in totals.items()
    }


def _read_listed(group: int, *, folder: Path, columns: list[str], tops: _Tops) -> pa.Table | None:
    ranks = np.concatenate([first for _, first in tops.values()])
    wanted = np.isin(_ranks(read_group(folder, group, ["rank"])), ranks)
    if group and not wanted.any():  # the first gives the columns, even with no rows
        return None
    chosen = {name: CHOSEN + name for name in column_names(folder) if name not in COLUMNS}
    buildings = read_group(folder, group, [*_ORDER, *reasons.COLUMNS, *columns, *chosen])
    return decoded(buildings.filter(wanted)).rename_columns(chosen)


def _join_listed(groups: list[pa.Table]) -> pa.Table:
    listed = pa.concat_tables(groups).combine_chunks()
    return arrays.with_columns(listed, reason_bits=reasons.reason_bits(listed))


def _distinct_tie_keys(listed: pa.Table) -> _Keys:
    return np.unique(_tie_keys(listed))


def _fill_lists(tops: _Tops, listed: pa.Table, spans: list[tuple[Ints, Ints, Ints]]) -> Shortlists:
    keys, key_of_row = np.unique(_tie_keys(listed), return_inverse=True)
    first, last = np.full(len(keys), np.iinfo(np.int32).max), np.zeros(len(keys), dtype=np.int64)
    for key, lowest, highest in spans:
        first[key], last[key] = np.minimum(first[key], lowest), np.maximum(last[key], highest)
    ties = zip(first[key_of_row].tolist(), last[key_of_row].tolist(), strict=True)
    by_rank = {
        building["rank"]: building | {"tie": tie if tie[0] < tie[1] else None}
        for building, tie in zip(listed.to_pylist(), ties, strict=True)
    }
    return {
        name: Shortlist(total, [by_rank[rank] for rank in ranks.tolist()])
        for name, (total, ranks) in tops.items()
    }


def _find_ties(group: int, *, folder: Path, keys: _Keys) -> tuple[Ints, Ints, Ints] | None:
    """Which of the keys this row group holds, and the lowest and highest rank with each."""
    if not len(keys):
        return None
    buildings = read_group(folder, group, _ORDER)
    own, rank = _tie_keys(buildings), _ranks(buildings)
    position = np.minimum(np.searchsorted(keys, own), len(keys) - 1)
    matches = (keys[position] == own) & (rank > 0)
    order = np.argsort(rank[matches])
    position, rank = position[matches][order], rank[matches][order]
    held, lowest = np.unique(position, return_index=True)
    _, highest = np.unique(position[::-1], return_index=True)
    return held, rank[lowest], rank[::-1][highest]


def _tie_keys(buildings: pa.Table) -> _Keys:
    """A hash of everything that sets the rank but the id."""
    key = np.zeros(buildings.num_rows, dtype=np.uint64)
    for holds in (
        *(has_label(buildings, "action", a) for a in ("retrofit", "detailed_evaluation", "none")),
        arrays.is_known(buildings, "hazard_tag"),
        has_label(buildings, "hazard_tag", "紅單"),
        lists_name(buildings, "flags", "minor_building"),
    ):
        key = key * np.uint64(2) + holds
    for name in ("priority", "risk"):
        key *= np.uint64(0x9E3779B97F4A7C15)
        key ^= key >> np.uint64(31)
        key += arrays.floats(buildings, name).view(np.uint64)
    return key


def _ranks(buildings: pa.Table) -> Ints:
    """Zero for a building that has none."""
    return arrays.single(buildings["rank"]).fill_null(0).to_numpy()
