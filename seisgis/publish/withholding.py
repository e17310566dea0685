"""The totals that may be shown to the public: none that gives away a single building.

A count from 1 to 4 is withheld, and so is one that puts every building of an area in the same
class. Alone that would not do, since rows and columns add up and a withheld count would follow by
subtraction. So each is given a cycle of other withheld counts, around which one building could be
moved without changing any published number: the network method of Cox (1995), "Network models for
complementary cell suppression", Journal of the American Statistical Association 90. Nor may the
withheld counts of one row or column add up to less than 5.
"""

import heapq
from collections import defaultdict
from dataclasses import dataclass

from seisgis.publish.totals import Area, Place, Totals, mostly_unknown

SMALLEST_SHOWN = 5
GROUPS = ("high_or_very_high", "moderate", "low", "too_little_known")

_TOTAL, _UNKNOWN = "buildings", "too_little_known"
# Readers miss these most, so they are the last to be given up to protect another count.
_DEARNESS = {"high_or_very_high": 20, _TOTAL: 50}
_VILLAGE, _TOWNSHIP, _WHOLE = 1, 1_000, 1_000_000
_LAST_RESORT = 10**12

_Node = tuple[str, ...]
_ROOT: _Node = ()


@dataclass(frozen=True)
class PublicArea(Place):
    """An `Area` with fewer counts, in which None means withheld."""

    buildings: int | None
    groups: dict[str, int | None]

    @property
    def may_be_mostly_unknown(self) -> bool:
        """As far as the published counts tell, so that the answer gives nothing away."""
        if self.buildings is None:
            return self.groups[_UNKNOWN] != 0
        unknown = self.groups[_UNKNOWN]
        if unknown is None:
            unknown = self.buildings - sum(filter(None, self.groups.values()))
        return mostly_unknown(unknown, self.buildings)


@dataclass(frozen=True)
class PublicTotals:
    whole: PublicArea
    townships: list[PublicArea]
    villages: list[PublicArea]
    demolished: int | None  # in no other count, so no sum leads to it

    @property
    def least_unknown(self) -> int:
        """How many are too little known at the least, as anyone could add up from these counts."""
        if (whole := self.whole.groups[_UNKNOWN]) is not None:
            return whole
        shown = {t.code for t in self.townships if t.groups[_UNKNOWN] is not None}
        parts = [*self.townships, *(v for v in self.villages if v.towncode not in shown)]
        return sum(filter(None, (part.groups[_UNKNOWN] for part in parts)))


@dataclass(eq=False)
class _Cell:
    """A count, as the flow along one edge of a network whose every node is a sum."""

    column: str
    count: int
    tail: _Node
    head: _Node
    level: int
    may_move: bool  # whether its buildings may be hidden in another area, not in another group
    withheld: bool = False
    was_shown: bool = False  # by an earlier edition, so that withholding it now hides nothing

    @property
    def cost(self) -> int:
        if self.was_shown:
            return self.level * _LAST_RESORT
        if self.withheld:
            return self.level
        return self.level * _DEARNESS.get(self.column, 1) * (10 + self.count.bit_length())


_Row = dict[str, _Cell]


def public_totals(totals: Totals, earlier: dict[str, list[str]] | None = None) -> PublicTotals:
    """`earlier` holds what was withheld of each row ever published, and gains this edition's."""
    whole = _row(totals.whole, ("whole",), _ROOT, _WHOLE)
    townships = [_row(t, (str(t.code),), ("whole",), _TOWNSHIP) for t in totals.townships]
    villages = [
        _row(v, (str(v.towncode), str(v.code)), (str(v.towncode),), _VILLAGE)
        for v in totals.villages
    ]
    earlier = {} if earlier is None else earlier
    rows = {_name(row): row for row in (whole, *townships, *villages)}
    for name in rows.keys() & earlier.keys():
        for column, cell in rows[name].items():
            cell.withheld = column in earlier[name]
            cell.was_shown = not cell.withheld
    _withhold(list(rows.values()))
    for name, row in rows.items():
        earlier.setdefault(name, [column for column, cell in row.items() if cell.withheld])
    demolished = totals.whole.progress.get("demolished", 0)
    return PublicTotals(
        _published(totals.whole, whole),
        list(map(_published, totals.townships, townships)),
        list(map(_published, totals.villages, villages)),
        None if 0 < demolished < SMALLEST_SHOWN else demolished,
    )


def _row(area: Area, own: _Node, parent: _Node, level: int) -> _Row:
    """Buildings flow down the column of totals to their village, and up that of their group."""
    counts = area.classes | {"high_or_very_high": area.high_or_very_high}
    counts[_TOTAL] = sum(counts[group] for group in GROUPS)
    row = {}
    for column in (_TOTAL, *GROUPS):
        below = own if level == _VILLAGE else (*own, column)
        above = _ROOT if level == _WHOLE else (*parent, column)
        tail, head = (above, below) if column == _TOTAL else (below, above)
        # Where none is classed there is no class to hide, and feigning one would mislead.
        may_move = column == _TOTAL or (column == _UNKNOWN and not area.classed)
        row[column] = _Cell(column, counts[column], tail, head, level, may_move)
    return row


def _name(row: _Row) -> str:
    """Its area and its counts."""
    return " ".join([*row[_TOTAL].head, *(str(cell.count) for cell in row.values())])


def _withhold(rows: list[_Row]) -> None:
    edges: dict[_Node, list[_Cell]] = defaultdict(list)
    for cell in (cell for row in rows for cell in row.values()):
        edges[cell.tail].append(cell)
        edges[cell.head].append(cell)
    for row in rows:
        if row[_TOTAL].count < SMALLEST_SHOWN:
            for cell in row.values():
                cell.withheld = True
    # Each sum, then its parts: along every row, and down every column of a township or the whole.
    sums = [list(row.values()) for row in rows]
    sums += [line for node, line in edges.items() if node and node[-1] in (_TOTAL, *GROUPS)]
    telling = [cell for row in rows for cell in row.values() if _tells(cell, row[_TOTAL])]
    while telling:
        for cell in telling:
            cell.withheld = True
        for cell in telling:
            for other in _cheapest_detour(cell, edges):
                other.withheld = True
        telling = list(filter(None, map(_to_enlarge_remainder, sums)))


def _tells(cell: _Cell, total: _Cell) -> bool:
    covers_all = cell.count == total.count and cell.column not in (_TOTAL, _UNKNOWN)
    return cell.count > 0 and (cell.count < SMALLEST_SHOWN or covers_all)


def _to_enlarge_remainder(line: list[_Cell]) -> _Cell | None:
    """Another part to withhold, if a sum less its shown parts leaves a small count."""
    whole, *parts = line
    remainder = sum(part.count for part in parts if part.withheld)
    if whole.withheld or not 0 < remainder < SMALLEST_SHOWN:
        return None
    shown = (part for part in parts if part.count and not part.withheld)
    return min(shown, key=lambda part: part.cost)


def _cheapest_detour(cell: _Cell, edges: dict[_Node, list[_Cell]]) -> list[_Cell]:
    """Other counts through which one of the cell's buildings could flow instead (Dijkstra)."""
    queue: list[tuple[int, int, _Node, tuple[_Cell, ...]]] = [(0, 0, cell.tail, ())]
    reached: set[_Node] = set()
    pushed = 0  # breaks ties, so that the result is the same on every run
    while True:
        cost, _, node, path = heapq.heappop(queue)
        if node == cell.head:
            return list(path)
        if node in reached:
            continue
        reached.add(node)
        for edge in edges[node]:
            forward = edge.tail == node
            onward = edge.head if forward else edge.tail
            # No count can fall below zero. Totals stay, so that the building changes its group.
            blocked = not (forward or edge.count) or (edge.column == _TOTAL and not cell.may_move)
            if not (blocked or edge is cell or onward in reached):
                pushed += 1
                heapq.heappush(queue, (cost + edge.cost, pushed, onward, (*path, edge)))


def _published(area: Area, row: _Row) -> PublicArea:
    shown = {column: None if cell.withheld else cell.count for column, cell in row.items()}
    return PublicArea(*area.place, shown.pop(_TOTAL), shown)
