"""``--join``: fill the inventory's gaps from other files. A join never adds a building."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import Ints, Mask, is_known, texts, with_columns
from seisgis.engine.flow import Dealt, Flow, Report
from seisgis.engine.partitions import Partition, first_rows
from seisgis.engine.tasks import Task, each
from seisgis.errors import SeisgisError
from seisgis.inventory.join import facts, filling, join_keys, matching, side_files
from seisgis.inventory.join.matching import Matches, Way
from seisgis.inventory.join.side_files import Opened, SideFile
from seisgis.inventory.place.addresses.reading import is_address_range
from seisgis.inventory.place.placing import Gazetteer
from seisgis.inventory.read import offers
from seisgis.schema import decisions, evidence, flags, problems
from seisgis.schema.findings import Join
from seisgis.schema.flags import Flag
from seisgis.settings import ReadOptions

MOST_FILES = 64  # one bit of ``joined_bits`` each
# A city-wide file joined to one district misses by the thousand, and that is no fault.
MOST_UNMATCHED_LISTED = 1000


def open_files(options: ReadOptions, work: Path) -> list[Opened]:
    paths = list(dict.fromkeys(options.join))
    if len(paths) > MOST_FILES:
        raise SeisgisError("joins.too_many_files", most=MOST_FILES)
    return [
        side_files.read(path, "join", options, work / "joins" / str(number))
        for number, path in enumerate(paths)
    ]


def fill(rows: pa.Table, sides: Sequence[SideFile]) -> tuple[pa.Table, list[Ints]]:
    """What must be joined before rows are merged. Also gives each file's rows that were used."""
    for side in sides:
        if not {"id", "sale_id", "address", "lon"}.intersection(side.rows.columns):
            refusal = SeisgisError("joins.nothing_to_join_by", file=side.name)
            raise offers.with_places(refusal, side.problems)
    tables = [side.rows.read() for side in sides]
    rows, used = join_keys.fill_sales(rows, tables)
    return join_keys.fill_positions(rows, tables), used


def apply(
    flow: Flow, opened: list[Opened], used: Task[list[Ints]], gazetteer: Task[Gazetteer], crs: str
) -> Flow:
    """Join everything else to whole buildings. `used` holds each file's rows that `fill` took."""
    sides = [side_files.placed(side, gazetteer, flow) for side in opened]
    matches = [matching.candidates(flow, side, crs, by_position=True) for side in sides]
    chosen = each(_choose_matches, range(len(sides)), sides, matches, used=used)
    flow = flow.deal(flow.together(_share_matches, chosen), _fill_gaps, sides=sides)
    return flow.reporting(flow.together(_report_joins, sides, chosen))


@dataclass(frozen=True)
class _Choice:
    """The pairs of one file that are used, and what each may not pass on."""

    matches: Matches
    is_spread: Mask
    may_clear: Mask
    by_sale: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    ids_ignored: bool = False

    def within(self, first: int, after: int) -> "_Choice":
        kept = (self.matches.building >= first) & (self.matches.building < after)
        kept &= ~self.matches.is_sampled
        own = replace(self.matches[kept], building=self.matches.building[kept] - first)
        return _Choice(own, self.is_spread[kept], self.may_clear[kept])


def _choose_matches(number: int, side: SideFile, matches: Matches, used: list[Ints]) -> _Choice:
    rows, by_sale = side.rows.read(), used[number]
    matches = matches[~np.isin(matches.row, by_sale)]
    is_confirmed = is_known(rows, decisions.CONFIRMED)[matches.row]
    ids_ignored = join_keys.are_coincidence(matches[~is_confirmed], rows)
    by_key = (matches.way == Way.KEY) & ~is_confirmed
    if ids_ignored:
        matches = matches[~by_key]
    elif by_key.any():  # where the files share their ids, another id is another building
        matches = matches[
            by_key | is_confirmed | ~(matches.has_id & is_known(rows, "id")[matches.row])
        ]
    matches = matches.surest()

    # A point beside a building says little if another is on it. A hazard tag is kept regardless.
    is_beside = (matches.way == Way.POSITION) & (matches.distance_m > 0) & matches.is_uncertain
    is_spare = is_beside & np.isin(matches.building, matches.building[~is_beside])
    matches = matches[~is_spare | is_known(rows, "hazard_tag")[matches.row]]

    # One house of a terrace, retrofitted or demolished, must not clear the whole footprint.
    has_outcome = [is_known(rows, name) for name in (*evidence.RESULTS, "status")]
    is_silent = ~np.any([*has_outcome, facts.clears(rows)["hazard_tag"]], axis=0)[matches.row]
    is_whole = ~matches.is_partial & ~np.isin(matches.building, matches.building[is_silent])
    may_clear = (matches.way == Way.KEY) | (is_whole & ~matches.is_uncertain)
    return _Choice(matches, matches.is_spread(), may_clear, by_sale, ids_ignored)


def _share_matches(partitions: list[Partition], chosen: list[_Choice]) -> Dealt:
    spans = pairwise(first_rows(partitions))
    return Dealt([[choice.within(*span) for choice in chosen] for span in spans])


def _fill_gaps(
    partition: Partition, chosen: Sequence[_Choice], sides: Sequence[SideFile]
) -> Partition:
    building = np.concatenate([choice.matches.building for choice in chosen])
    if not len(building):
        return partition
    offered = [_offered(side, choice) for side, choice in zip(sides, chosen, strict=True)]
    rows = pa.concat_tables(offered, promote_options="permissive")
    wanted = [*filling.columns_of(rows), evidence.COLUMN, "year_built"]
    buildings = partition.read({*wanted, "flag_bits", "joined_bits"})
    columns = filling.filled(buildings, rows, building)

    joined, is_uncertain = join_keys.joined_bits(buildings).copy(), np.zeros(partition.rows, bool)
    for number, choice in enumerate(chosen):
        joined[choice.matches.building] |= np.uint64(1 << number)
        is_uncertain[choice.matches.building[choice.matches.is_uncertain]] = True
    bits = columns["flag_bits"].to_numpy() | flags.when(Flag.JOIN_UNCERTAIN, is_uncertain)
    return partition.adding(pa.table(columns | {"flag_bits": bits, "joined_bits": joined}))


def _offered(side: SideFile, choice: _Choice) -> pa.Table:
    """The matched rows, less what they cannot vouch for."""
    rows = side.rows.read()
    names = [name for name in filling.columns_of(rows) if name != "built_on"]
    rows = rows.select([*names, "file", "row", "flag_bits"]).take(choice.matches.row)
    is_uncertain = choice.matches.is_uncertain
    doubt = flags.when(Flag.YEAR_MAY_BE_NEIGHBOURS, is_uncertain)
    rows = with_columns(rows, flag_bits=flags.of(rows) | doubt)
    is_no_door = ~is_known(rows, "doors") | is_address_range(texts(rows, "doors"))
    rows = facts.without(rows, facts.SIZES, choice.is_spread)
    rows = facts.without(rows, ["address", "doors"], is_no_door | is_uncertain | choice.is_spread)
    personal = facts.chosen_columns(rows)
    rows = facts.without(
        rows, [*evidence.RESULTS, "name", "note", "stage", *personal], is_uncertain
    )
    for name, would_clear in facts.clears(rows).items():
        rows = facts.without(rows, [name], would_clear & ~choice.may_clear)
    return rows


def _report_joins(
    partitions: list[Partition], sides: list[SideFile], chosen: list[_Choice]
) -> Report:
    files = enumerate(zip(sides, chosen, strict=True))
    counts, found = zip(
        *(_report(partitions, number, *file) for number, file in files), strict=True
    )
    return Report({"joins": list(counts)}, problems.combine([*(s.problems for s in sides), *found]))


def _report(
    partitions: Sequence[Partition], number: int, side: SideFile, choice: _Choice
) -> tuple[Join, pa.Table]:
    matches, rows = choice.matches, side.rows.read()
    way = np.full(rows.num_rows, -1)
    way[matches.row], way[choice.by_sale] = matches.way, Way.KEY
    buildings = conflicts = 0
    for partition in partitions:
        table = partition.read(["joined_bits", "flag_bits"])
        is_joined = (join_keys.joined_bits(table) & np.uint64(1 << number)) != 0
        buildings += int(is_joined.sum())
        conflicts += int((is_joined & flags.has(flags.of(table), Flag.JOIN_CONFLICT)).sum())
    counts: Join = {
        "file": side.name,
        "rows": rows.num_rows + side.skipped,
        "matched_rows": int((way >= 0).sum()),
        "unmatched_rows": int((way < 0).sum()) + side.skipped,
        "unmatched_tags": int(((way < 0) & is_known(rows, "hazard_tag")).sum()),
        "by": {each.name.lower(): int((way == each).sum()) for each in Way},
        "buildings": buildings,
        "buildings_unmatched": sum(partition.rows for partition in partitions) - buildings,
        "conflicts": conflicts,
        "uncertain": len(np.unique(matches.building[matches.is_uncertain])),
        "offers": list(side.offers),
    }
    return counts, _warnings(side, rows, choice, way < 0)


def _warnings(side: SideFile, rows: pa.Table, choice: _Choice, is_unmatched: Mask) -> pa.Table:
    found = [problems.one("joins.ids_ignored", file=side.name)] if choice.ids_ignored else []
    if not filling.columns_of(rows) and not {"id", "lon"} <= set(rows.column_names):
        found.append(problems.one("joins.nothing_to_fill", file=side.name))

    has_tag = is_known(rows, "hazard_tag")
    has_result = np.any([is_known(rows, name) for name in evidence.RESULTS], axis=0)
    if (missed := is_unmatched.sum()) > MOST_UNMATCHED_LISTED:
        found.append(problems.one("joins.many_rows_unmatched", file=side.name, value=f"{missed:,}"))
        is_unmatched = is_unmatched & (has_result | has_tag)

    numbers, row = np.arange(rows.num_rows), choice.matches.row
    is_uncertain = np.isin(numbers, row[choice.matches.is_uncertain])
    by_range = np.isin(numbers, row[choice.matches.by_range])
    would_clear = np.any(list(facts.clears(rows).values()), axis=0)
    is_withheld = would_clear & np.isin(numbers, row[~choice.may_clear])
    of_rows = {
        "joins.join_row_unmatched": is_unmatched,
        "joins.result_withheld": (is_withheld | (is_uncertain & has_result)) & ~by_range,
        "joins.tag_uncertain": is_uncertain & has_tag & ~by_range,
        "matching.matched_as_range": by_range,
    }
    for key, where in of_rows.items():
        chosen = rows.filter(where)
        found.append(problems.where(chosen, where[where], key, value=_known_as(chosen)))
    return problems.combine(found)


def _known_as(rows: pa.Table) -> pa.Array:
    names = (texts(rows, name) for name in ("address", "id", "sale_id"))
    return pc.coalesce(*names, problems.quoted_points(rows), "")
