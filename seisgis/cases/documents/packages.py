"""Work packages: compact groups of buildings, each with a page to carry and a sheet to return."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, partial
from pathlib import Path

import numpy as np
from jinja2 import PackageLoader

from seisgis.cases import events
from seisgis.cases.documents import letter_text
from seisgis.cases.documents.chosen import Case, Chosen, choose
from seisgis.cases.documents.issuing import Issued, Watcher, issue, unwatched
from seisgis.cases.documents.surroundings import Surroundings
from seisgis.cases.events import Event
from seisgis.engine.arrays import Floats, Ints
from seisgis.errors import SeisgisError
from seisgis.geo.grouping import compact_groups
from seisgis.geo.projection import to_metres
from seisgis.publish import palette, phrasing
from seisgis.publish.plain_sheet import Column, write_sheet
from seisgis.publish.sketch.frame import Frame
from seisgis.publish.templating import templates
from seisgis.schema.cases import ENDS_A_DEADLINE


@dataclass(frozen=True)
class Package:
    name: str
    cases: list[Case]  # in the order of a round; those without a position come last
    xy_m: Floats  # of those that have one

    @property
    def towns(self) -> list[str]:
        return list(dict.fromkeys(case.building["town"] for case in self.cases))

    @cached_property
    def points(self) -> tuple[Floats, Floats]:
        return _points(self.cases)

    @cached_property
    def frame(self) -> Frame | None:
        return Frame.around(*self.points, 720, 480, least_m=125)


def _points(cases: list[Case]) -> tuple[Floats, Floats]:
    lon, lat = (np.array([c.building[name] for c in cases], float) for name in ("lon", "lat"))
    return lon, lat


def issue_packages(
    folder: Path,
    ids: Sequence[str],
    out: Path,
    *,
    size: int,
    on: str | date | None = None,
    due: str | date | None = None,
    ref: str | None = None,
    by: str | None = None,
    watcher: Watcher = unwatched,
) -> Issued:
    """Write packages of at most `size` buildings into `out`, then log them as assigned."""
    if size < 1:
        raise SeisgisError("packages.bad_size", size=size)
    asked = events.typed("-", "assigned", on=on, due=due, ref=ref)
    chosen = choose(folder, ids, asked.on)
    chosen.leave_out("documents.ended", [case for case in chosen.cases if case.has_ended])
    chosen.warn("packages.unplaced", [c for c in chosen.cases if c.building["lon"] is None])
    chosen.warn("packages.again", list(filter(_is_out, chosen.cases)))
    chosen.warn_of_blank_contact()
    prefix = f"{chosen.day}-{chosen.mark(size)}"
    packages, logged = _grouped(chosen.cases, size, prefix), []
    for package in packages:
        note = chosen.words("packages.title", name=package.name)
        for case in package.cases:
            # A second `assigned` would end the first one's deadline, and start a new one.
            first = case.last("assigned")
            is_copy = first and (first.on, first.note) == (asked.on, note)
            event = "note" if _is_out(case) and not is_copy else "assigned"
            if not is_copy or asked.due:
                logged.append(replace(asked, id=case.id, event=event, by=by, note=note))
    write = partial(_write, chosen, packages, asked, prefix, watcher)
    return issue(folder, out, chosen, chosen.words("packages.title", name=prefix), write, logged)


def _is_out(case: Case) -> bool:
    """Whether it was assigned, and nothing has come of that yet."""
    last = case.last(*ENDS_A_DEADLINE, "closed")
    return last is not None and last.event == "assigned"


def _grouped(cases: list[Case], size: int, prefix: str) -> list[Package]:
    # Those without a position stay in this order, so that a street stays together.
    by_place = ("towncode", "villcode", "address", "id")
    cases = sorted(cases, key=lambda case: [case.building[name] or "" for name in by_place])
    lon, lat = _points(cases)
    xy_m = np.column_stack(to_metres(lon, lat))
    groups, is_placed = np.full(len(cases), -1), np.isfinite(lon)
    counties = np.array([case.building["county"] for case in cases])
    for county in dict.fromkeys(counties):  # nobody's round spans two
        x_m, y_m = xy_m[counties == county].T
        own = compact_groups(x_m, y_m, math.ceil(len(x_m) / size))
        groups[counties == county] = own + groups.max() + 1
    packages, count = [], int(groups.max()) + 1
    for group in range(count):
        placed = np.flatnonzero((groups == group) & is_placed)
        placed = placed[_round(xy_m[placed])]
        rows = [*placed, *np.flatnonzero((groups == group) & ~is_placed)]
        name = f"{prefix}-{group + 1:0{max(2, len(str(count)))}}"
        packages.append(Package(name, [cases[row] for row in rows], xy_m[placed]))
    return packages


def _round(xy_m: Floats) -> Ints:
    """From the outermost stop, always on to the nearest."""
    left, order = xy_m @ (1, 1j), list[int]()
    for _ in range(len(left)):
        far = abs(left - left[order[-1]]) if order else -abs(left - left.mean())
        far[order] = np.inf
        order.append(int(far.argmin()))
    return np.array(order, dtype=np.int64)


def _write(
    chosen: Chosen,
    packages: list[Package],
    asked: Event,
    prefix: str,
    watcher: Watcher,
    scratch: Path,
) -> list[Path]:
    words = chosen.words
    pages = templates("lists/parts").overlay(loader=PackageLoader(__package__, "parts"))
    surroundings = Surroundings(chosen.run, [p.frame for p in packages if p.frame])

    def sketch(package: Package, frame: Frame) -> str:
        rows = [case.building for case in package.cases]
        layers = surroundings.layers(frame, [row["geometry"] for row in rows])
        return frame.svg(words("packages.map"), rows, layers=layers, stops=package.points)

    def deadline(case: Case) -> str:
        day = asked.due or (case.due if _is_out(case) else chosen.usual_due("assigned"))
        return words.date(day.isoformat()) if day else ""

    shared = {"words": words, "chosen": chosen, "palette": palette, "ref": asked.ref}
    files = [scratch / f"{prefix}-{words('packages.index')}.html"]
    index = pages.get_template("index.html").render(packages=packages, **shared)
    files[0].write_text(index, encoding="utf-8")
    for written, package in enumerate(packages, 1):
        page = pages.get_template("package.html").render(
            package=package,
            sketch=package.frame and sketch(package, package.frame),
            deadlines=list(map(deadline, package.cases)),
            recorded=letter_text.recorded,
            score_in_full=phrasing.score_in_full,
            **shared,
        )
        files += [scratch / f"{package.name}.html", scratch / f"{package.name}.xlsx"]
        files[-2].write_text(page, encoding="utf-8")
        _write_return_sheet(files[-1], package, chosen)
        watcher(written, len(packages))
    return files


def _write_return_sheet(path: Path, package: Package, chosen: Chosen) -> None:
    words = chosen.words

    def given(name: str, width: int) -> Column:
        cells = [events.tidy(case.building[name]) for case in package.cases]
        return Column(words(f"packages.sheet.{name}"), width, cells)

    def asked(name: str, width: int, **allowed: object) -> Column:
        return Column(words(f"packages.sheet.{name}"), width, None, allowed or None)

    results = [words.term("detailed_result", result) for result in ("pass", "fail")]
    columns = [
        *(given("id", 16), given("address", 44), given("name", 20)),
        asked("on", 13),
        asked("score", 16, validate="decimal", criteria="between", minimum=0, maximum=110),
        asked("detailed", 13, validate="list", source=results),
        *(asked("firm", 20), asked("engineer", 13), asked("note", 28)),
    ]
    write_sheet(path, words("packages.sheet.title"), columns, chosen.invented)
