"""The top of each list of buildings, picked from an inventory too large to hold."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from seisgis.engine import arrays
from seisgis.engine.arrays import Ints, Mask
from seisgis.engine.tasks import Task
from seisgis.publish.facts import Facts, encoded
from seisgis.publish.reasons import reason_bits
from seisgis.publish.row_groups import RowGroup, Stored, by_group, chosen_columns, decoded
from seisgis.schema.columns import ACTIONS, PROGRAMMES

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
IN_DISTRICT = 10  # rows of each list that `in_district` names
_SPAN = {"first": "min", "last": "max"}

# The columns asked for, `reason_bits`, `rated`, `blind`, and `tie`: the first and last rank among
# which only the id decides, or None.
Building = dict[str, Any]
Lengths = Callable[[dict[str, int]], dict[str, int]]
_Tops = dict[str, tuple[int, Ints]]  # of each list, its size and its first ranks


class Shortlist(NamedTuple):
    """The first `buildings` of the `total` on a list, in rank order."""

    total: int
    buildings: list[Building]


Shortlists = dict[str, Shortlist]


def shortlists(
    stored: Stored, columns: list[str], longest: Callable[[str], int], lengths: Lengths
) -> Task[Shortlists]:
    """Every list. Told their sizes, `lengths` gives some of them up to their `longest`."""
    tops = Task(_cut_lists, stored.each(_top_ranks, longest=longest), lengths)
    listed = stored.each(_read_listed, columns=columns, tops=tops)
    ties = stored.each(_find_ties, keys=Task(_listed_tie_keys, listed))
    return Task(_fill_lists, tops, listed, ties)


def in_district(name: str, towncode: str | None) -> str:
    """The list of a district's "funded" buildings, or of its "unfunded", if it has any."""
    return f"{name}:{towncode}"


def _memberships(b: Facts) -> dict[str, Mask]:
    soft = b.true("soft_storey") | b.flagged("weak_storey", "soft_storey_likely")
    soft &= (b.number("storeys") != 1) & ~b.flagged("check_tag_lifted")
    return {
        "all": b.every,
        "waiting": b.waiting,
        **{action: b.among("action", action) for action in ACTIONS},
        "soft_storey": soft & b.waiting & ~b.among("status", "staged_retrofit"),
        **{name: b.lists("programmes", name) for name in PROGRAMMES},
        "funded": b.true("funded"),
        "not_usable": b.flagged("would_not_stay_usable"),
        "site_flags": b.flagged(*SITE_FLAGS),
        **{flag: b.flagged(flag) for flag in SITE_FLAGS},
        "retrofit_size": b.strength_to_add_tf > 0,
    }


def _top_ranks(group: RowGroup, longest: Callable[[str], int]) -> _Tops:
    b = Facts(group)
    lists = {name: b.rank[members & (b.rank > 0)] for name, members in _memberships(b).items()}
    if "funded" in group.column_names:
        funded, towncodes = b.true("funded"), encoded(group, "towncode")
        waits = (b.number("cost_ntd") > 0) & ~b.flagged("owner_declined")
        kinds = {"funded": funded, "unfunded": waits & ~funded}
        for at, towncode in enumerate(towncodes.dictionary.to_pylist()):
            here = towncodes.indices.to_numpy() == at
            lists |= {in_district(n, towncode): b.rank[rows & here] for n, rows in kinds.items()}
    return {name: (len(r), np.sort(r)[: longest(name)].copy()) for name, r in lists.items()}


def _cut_lists(groups: list[_Tops], lengths: Lengths) -> _Tops:
    parts = defaultdict(list)
    for tops in groups:
        for name, part in tops.items():
            parts[name].append(part)
    totals = {name: sum(size for size, _ in found) for name, found in parts.items()}
    length = {name: IN_DISTRICT * (":" in name) for name in totals} | IN_REPORT | lengths(totals)
    return {
        name: (totals[name], np.sort(np.concatenate([ranks for _, ranks in found]))[: length[name]])
        for name, found in parts.items()
    }


def _read_listed(group: RowGroup, columns: list[str], tops: _Tops) -> pa.Table | None:
    b, chosen = Facts(group), chosen_columns(group.folder)
    wanted = np.isin(b.rank, np.concatenate([ranks for _, ranks in tops.values()]))
    if not wanted.any():
        return None
    names = [name for name in group.column_names if name != "geometry"]
    few = Facts(group.select(names).take(np.flatnonzero(wanted)))
    shown = [name for name in dict.fromkeys(["rank", *columns, *chosen]) if name in names]
    derived = {
        "reason_bits": reason_bits(few),
        "rated": few.rated,
        "blind": few.blind,
        "tie": _tie_keys(few),
    }
    return decoded(arrays.with_columns(few.table.select(shown).rename_columns(chosen), **derived))


def _listed_tie_keys(listed: list[pa.Table]) -> NDArray[np.uint64]:
    return np.concatenate([np.empty(0, np.uint64), *(each["tie"].to_numpy() for each in listed)])


def _find_ties(group: RowGroup, keys: NDArray[np.uint64]) -> pa.Table:
    """The lowest and highest rank in this row group with each of the keys."""
    b = Facts(group)
    own = pa.table({"tie": _tie_keys(b), "first": b.rank, "last": b.rank}).filter(b.rank > 0)
    return by_group(own.filter(pc.is_in(own["tie"], pa.array(keys))), ["tie"], _SPAN)


def _fill_lists(tops: _Tops, listed: list[pa.Table], ties: list[pa.Table]) -> Shortlists:
    spans = by_group(pa.concat_tables(ties), ["tie"], _SPAN).to_pylist()
    tied = {s["tie"]: (s["first"], s["last"]) for s in spans if s["first"] < s["last"]}
    by_rank = {
        building["rank"]: building | {"tie": tied.get(building["tie"])}
        for table in listed
        for building in table.to_pylist()
    }
    return {
        name: Shortlist(total, [by_rank[rank] for rank in ranks.tolist()])
        for name, (total, ranks) in tops.items()
    }


def _tie_keys(b: Facts) -> NDArray[np.uint64]:
    """A hash of everything that sets the rank but the id."""
    key = np.zeros(len(b.rank), dtype=np.uint64)
    for holds in (
        *(b.among("action", action) for action in ("retrofit", "detailed_evaluation", "none")),
        b.known("hazard_tag"),
        b.among("hazard_tag", "紅單"),
        b.flagged("minor_building"),
    ):
        key = key * np.uint64(2) + holds
    for name in ("priority", "risk"):
        key *= np.uint64(0x9E3779B97F4A7C15)
        key ^= key >> np.uint64(31)
        key += b.number(name).view(np.uint64)
    return key
