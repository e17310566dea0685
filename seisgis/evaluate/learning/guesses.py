"""Guesses at missing eras and structures, put into the keys of the estimate.

A guess only weighs the plausible buildings: the record, and so the class, stay as they were.
Votes are kept under a digest of the buildings that they came from, so a rerun searches again only
the partitions that a change can reach.
"""

import hashlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from seisgis.engine import hashing
from seisgis.engine.arrays import UNKNOWN, Floats, Ints, Mask, floats, is_any, labelled, nullable
from seisgis.engine.flow import Flow, Report
from seisgis.engine.partitions import Partition, noted
from seisgis.engine.tasks import Task, each
from seisgis.evaluate.estimate import keys, stored_guesses
from seisgis.evaluate.learning import hiding, neighbours, rounding
from seisgis.evaluate.learning.neighbours import LABELS, Fact, Places, Shares, Votes
from seisgis.geo.projection import METRES_PER_DEGREE
from seisgis.schema import columns, flags
from seisgis.schema.columns import MOST_STOREYS
from seisgis.schema.findings import Inference
from seisgis.schema.flags import Flag
from seisgis.tables.priors import Priors
from seisgis.tables.priors_file import STRUCTURES

Kept = dict[str, Partition]  # votes, by their digest

FEWEST_KNOWN = 50
# Dated buildings this much newer than the stock are a register of new permits, and no sample.
LEAST_OLD_BESIDE_STOCK, MOST_MISSING_BESIDE_NEW = 1 / 3, 0.1
_COLUMN: dict[Fact, str] = {"era": "design_year", "structure": "structure"}
_READS = ("estimate_key", "lon", "lat", "height_m", "structure")


@dataclass(frozen=True)
class _Ground:
    """What one partition's buildings with a position know of a fact, and which of them lack it."""

    known: Partition  # places, each with its `cell` and `tile`
    asking: Partition  # places, each with its `row`
    corners_m: Floats  # lowest and highest × x and y
    tally: Ints
    tiles: tuple[hashing.Keys, Ints]  # and how many are known in each


_Grounds = dict[Fact, _Ground]


@dataclass(frozen=True)
class _Plan:
    grounds: dict[Fact, list[_Ground]]
    shares: list[Shares]  # of each fact that is to be guessed
    findings: dict[str, Inference]


def add(flow: Flow, assumed: Priors, kept: Kept, folder: Path) -> tuple[Flow, Task[Kept | None]]:
    """The buildings with their guesses, and the votes for the next run to keep."""
    wanted = flow.together(_find_gaps)
    grounds = each(_place_buildings, flow.partitions, wanted=wanted)
    plan = Task(_test_neighbours, grounds, wanted, assumed)
    flow = flow.each(_ask_neighbours, grounds, plan=plan, kept=kept, shelf=folder)
    return flow.reporting(flow.together(_report_guesses, plan)), flow.together(_list_votes, folder)


def _find_gaps(partitions: list[Partition]) -> list[Fact]:
    """The facts that some buildings lack and others have. It reads no values."""
    rows, wanted = sum(partition.rows for partition in partitions), []
    for fact, name in _COLUMN.items():
        filled = (p.read([name])[name] for p in partitions if name in p.columns)
        if 0 < sum(len(column) - column.null_count for column in filled) < rows:
            wanted.append(fact)
    return wanted


def _place_buildings(partition: Partition, *, wanted: list[Fact]) -> _Grounds:
    if not (wanted and partition.rows):
        return {}
    buildings = partition.read(_READS)
    has_position = ~np.isnan(floats(buildings, "lon") + floats(buildings, "lat"))
    if not has_position.any():
        return {}
    key = keys.from_column(buildings["estimate_key"])
    fewest, most = (keys.fact(key, f"{end}_storeys").astype(float) for end in ("fewest", "most"))
    storeys = np.where(most < MOST_STOREYS, np.sqrt(fewest * most), fewest)
    storeys[(fewest == 1) & (most == MOST_STOREYS)] = np.nan
    given_m = floats(buildings, "height_m")
    places = Places(
        x_m=floats(buildings, "lon") * METRES_PER_DEGREE[0],
        y_m=floats(buildings, "lat") * METRES_PER_DEGREE[1],
        log_height=np.log(
            np.where(given_m > 0, given_m, storeys * neighbours.STOREY_M), dtype="f4"
        ),
        era=keys.fact(key, "era"),
        structure=keys.fact(key, "structure"),
    )
    corners_m = np.array([[end(places.x_m), end(places.y_m)] for end in (np.nanmin, np.nanmax)])

    def saved(some: Places, **more: Ints) -> Partition:
        return Partition.create(partition.folder, pa.table(vars(some) | more))

    grounds = {}
    for fact in wanted:
        known = places.at(has_position & (places.label(fact) != UNKNOWN))
        rows = np.flatnonzero(has_position & _lacks(fact, buildings, places))
        tile = hiding.squares(known, hiding.TILE_M)
        grounds[fact] = _Ground(
            saved(known, cell=known.cells(), tile=tile),
            saved(places.at(rows), row=rows),
            corners_m,
            neighbours.tally(fact, known),
            np.unique(tile, return_counts=True),
        )
    return grounds


def _lacks(fact: Fact, buildings: pa.Table, places: Places) -> Mask:
    """A structure recorded as `other` is known not to be that of its neighbours."""
    is_unknown = places.label(fact) == UNKNOWN
    return is_unknown if fact == "era" else is_unknown & ~is_any(buildings, "structure", "other")


def _test_neighbours(placed: list[_Grounds], wanted: list[Fact], assumed: Priors) -> _Plan:
    plan = _Plan({fact: [own[fact] for own in placed if own] for fact in wanted}, [], {})
    for fact, grounds in plan.grounds.items():
        if not (missing := sum(ground.asking.rows for ground in grounds)):
            continue
        counted = np.sum([ground.tally for ground in grounds], axis=0)
        shares = Shares.of(fact, counted, assumed)
        found: Inference = {"known": int(counted.sum()), "missing": missing, "guessed": 0}
        if found["known"] < FEWEST_KNOWN:
            found["outcome"] = "too_few"
        elif fact == "era" and _knows_only_the_new(counted, shares, missing):
            found["outcome"] = "only_new"
        else:
            found["hidden"] = hiding.trials(fact, _to_test_on(grounds), assumed)
            found["outcome"] = "used" if hiding.helps(found["hidden"]) else "no_help"
        plan.findings[fact] = found
        if found["outcome"] == "used":
            plan.shares.append(shares)
    return plan


def _knows_only_the_new(counted: Ints, shares: Shares, missing: int) -> bool:
    """Old is to 1997 here: buildings completed in 2001 were mostly designed before 2000."""
    expected = counted.sum(axis=0).ravel() @ shares.stock[:-2].sum(axis=0)
    is_new = counted[:-2].sum() < LEAST_OLD_BESIDE_STOCK * expected
    return bool(is_new and missing > MOST_MISSING_BESIDE_NEW * (missing + counted.sum()))


def _to_test_on(grounds: list[_Ground]) -> Places:
    tiles, counts = zip(*(ground.tiles for ground in grounds), strict=True)
    last = hiding.last_tile(np.concatenate(tiles), np.concatenate(counts))
    tables = (ground.known.read() for ground in grounds if (ground.tiles[0] <= last).any())
    return Places.of(pa.concat_tables(t.filter(t["tile"].to_numpy() <= last) for t in tables))


def _ask_neighbours(
    partition: Partition, own: _Grounds, *, plan: _Plan, kept: Kept, shelf: Path
) -> Partition:
    if not plan.shares:
        return partition
    buildings, count = partition.read(("estimate_key", "flag_bits")), partition.rows
    key, bits = keys.from_column(buildings["estimate_key"]), flags.of(buildings)
    nearby = {shares.fact: np.full(count, UNKNOWN, np.int32) for shares in plan.shares}
    chance, is_guessed, weights = np.full(count, np.nan), np.zeros(count, bool), {}
    for shares in plan.shares:
        fact = shares.fact
        if not (own and own[fact].asking.rows):
            continue
        asking = Places.of(lacking := own[fact].asking.read())
        known = _within_reach(asking, own[fact].corners_m, plan.grounds[fact])
        digest, given = _votes(fact, asking, known, kept)
        saved = Partition.create(shelf, pa.table({"votes": given.ravel()}))
        heard = np.flatnonzero(given[0] != UNKNOWN)
        note = {"fact": fact, "guessed": len(heard), "digest": digest, "rows": saved.rows}
        note["file"] = saved.layer_of["votes"].name
        partition = partition.noting("votes", pa.Table.from_pylist([note]))

        rows, given = lacking["row"].to_numpy().take(heard), given.take(heard, axis=1)
        chances = shares.chances(asking.at(heard), given)
        if fact == "era":
            key = keys.with_facts(key, rows, older_samples=rounding.older_samples(chances))
            chance[rows] = (1 - chances[-1]).round(2)
        else:
            key = keys.with_facts(key, rows, structure_parts=rounding.structure_parts(chances))
        weights[f"{fact}_weights"] = stored_guesses.written(fact, key, rows)
        is_guessed[rows] = True
        most = rounding.span_of_most(given) if fact == "era" else given.argmax(axis=0)
        nearby[fact][rows] = np.where(given.any(axis=0), most, UNKNOWN)
    labels = {"era": list(columns.ERA_SPANS), "structure": STRUCTURES}
    added = {
        "estimate_key": keys.to_column(key),
        "p_before_2000": nullable(chance),
        "flag_bits": bits | flags.when(Flag.GUESSED_FROM_NEIGHBOURS, is_guessed),
        **{f"nearby_{fact}": labelled(label, labels[fact]) for fact, label in nearby.items()},
    }
    return partition.adding(pa.table(added | weights))


def _within_reach(asking: Places, corners_m: Floats, grounds: list[_Ground]) -> Places:
    low, high = corners_m + np.array([[-1], [1]]) * neighbours.REACH_M
    is_near, found = neighbours.cells_in_reach(asking), []
    for ground in grounds:
        if (ground.corners_m[0] <= high).all() and (ground.corners_m[1] >= low).all():
            table = ground.known.read()
            found.append(table.filter(is_near.take(table["cell"].to_numpy())))
    return Places.of(pa.concat_tables(found))


def _votes(fact: Fact, asking: Places, known: Places, kept: Kept) -> tuple[str, Votes]:
    content = hashlib.sha256(f"{fact} {len(asking.x_m)}".encode("ascii"))
    for values in (*vars(asking).values(), *vars(known).values()):
        content.update(np.ascontiguousarray(values).data)
    if earlier := kept.get(digest := content.hexdigest()):
        return digest, earlier.read()["votes"].to_numpy().reshape(len(LABELS[fact]), -1).copy()
    return digest, neighbours.votes(fact, asking, known)


def _notes(partitions: list[Partition]) -> list[dict[str, str | int]]:
    return [row for table in noted(partitions, "votes") for row in table.to_pylist()]


def _report_guesses(partitions: list[Partition], plan: _Plan) -> Report:
    findings = {fact: found.copy() for fact, found in plan.findings.items()}
    for note in _notes(partitions):
        findings[str(note["fact"])]["guessed"] += int(note["guessed"])
    return Report({"inference": findings} if findings else {})


def _list_votes(partitions: list[Partition], shelf: Path) -> Kept | None:
    return {
        str(n["digest"]): Partition(shelf, int(n["rows"]), {"votes": shelf / str(n["file"])})
        for n in _notes(partitions)
    } or None
