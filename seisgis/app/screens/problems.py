"""Problems: what a run could not read or match, and the city's decisions about it."""

from collections.abc import Sequence
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from flask import Blueprint, abort, redirect, render_template, request
from flask.typing import ResponseReturnValue

from seisgis.app import desk, showing, web
from seisgis.cases import buildings, deciding, source_rows
from seisgis.publish import saved_csv
from seisgis.schema import decisions, stored
from seisgis.schema.columns import HAZARD_TAGS
from seisgis.schema.decisions import Role
from seisgis.wording import subject

# What can be done here about each kind of problem that names a row or a building.
_REMEDIES = {
    "mend": (
        *("not_placed", "at_sea", "too_many_cells", "outside_area", "outside_taiwan"),
        *("half_a_position", "unreadable_geometry", "point_shared", "rounded_id"),
        *("township_unknown", "township_ambiguous", "districts_differ", "address_not_found"),
        *("address_incomplete", "address_ambiguous", "too_tall_for_structure"),
        *("future_year", "ambiguous_date", "unreadable_date", "implausible_value", "zero_age"),
    ),
    "match": (
        *("join_row_unmatched", "result_withheld", "tag_uncertain", "matched_as_range"),
        *("record_unmatched", "record_ambiguous", "record_id_not_found", "record_partial"),
        "record_address_of_another",
    ),
    "regroup": ("rows_disagree", "same_id_far_apart"),
}
_REMEDY = {code: remedy for remedy, codes in _REMEDIES.items() for code in codes}
_OF_INVENTORY: tuple[Role, ...] = ("inventory",)
_OF_OTHERS: tuple[Role, ...] = ("records", "join")
_MOST_OFFERED = 6

blueprint = Blueprint("problems", __name__, url_prefix="/problems")


def _page(name: str, tab: str = "index", **values: object) -> str:
    return render_template(f"problems_{name}.html", tab=tab, **values)


@lru_cache(maxsize=1)
def _kinds(run: Path) -> list[saved_csv.Kind]:
    return saved_csv.problems_by_code(run, 1)


def _described(first: saved_csv.Row) -> dict[str, Any]:
    """The run's own sentences stand in where the screen has none plainer."""
    code = first["code"]
    plain = subject("app_problems", web.words().lang)["kind"].get(code)
    return {
        "code": code,
        "severity": first["severity"],
        "title": plain or first["problem"],
        "remedy": _REMEDY.get(code),
        "fix": web.fix_of(first),
    }


@blueprint.get("")
@web.allow("viewer")
def index() -> ResponseReturnValue:
    groups: dict[str, list[dict[str, Any]]] = {"rejected": [], "match": [], "warning": []}
    for kind in _kinds(web.latest()):
        one: dict[str, Any] = _described(kind.rows[0]) | {"total": kind.total}
        groups["match" if one["remedy"] == "match" else one["severity"]].append(one)
    return _page("index", groups=groups, counts=web.manifest()["counts"])


@lru_cache(maxsize=2)
def _of_kind(run: Path, severity: str, code: str) -> pa.Table:
    return saved_csv.problems_where(
        run, (pc.field("severity") == severity) & (pc.field("code") == code)
    )


@blueprint.get("/<any(rejected, warning):severity>/<code>")
@web.allow("viewer")
def kind(severity: str, code: str) -> ResponseReturnValue:
    rows = _of_kind(web.latest(), severity, code)
    if not rows.num_rows:
        return web.go(".index")
    made = datetime.fromisoformat(web.manifest()["created"])
    awaiting = {
        each.label
        for each in decisions.read(web.project().folder)
        if not each.undone and datetime.fromisoformat(each.entered) >= made
    }
    return _page(
        "kind",
        kind=_described(rows.slice(0, 1).to_pylist()[0]),
        total=rows.num_rows,
        awaiting=awaiting if web.project().runner.is_behind else (),
        **showing.page_of(rows),
    )


def _run() -> Path:
    """The run whose row numbers the page showed, even if a newer one has come since."""
    kept = {run.name: run for run in stored.kept_runs(web.project().folder)}
    return kept.get(request.args.get("run", ""), web.latest())


@lru_cache(maxsize=8)
def _rows(
    run: Path, places: tuple[source_rows.Place, ...], roles: Sequence[Role]
) -> list[source_rows.Row]:
    return source_rows.rows_at(run, places, roles)


def _row(roles: Sequence[Role]) -> source_rows.Row:
    number = request.args.get("row", type=int) or abort(400)
    return _rows(_run(), ((request.args["file"], number),), roles)[0]


def _done(decision: decisions.Decision) -> ResponseReturnValue:
    web.entered(f"app_problems.done.{decision.kind}")
    back = request.args.get("back")
    return redirect(web.own_path(back), 303) if back else web.go(".decided")


@blueprint.get("/mend")
@web.allow("officer")
def mend() -> ResponseReturnValue:
    row = _row(_OF_INVENTORY + _OF_OTHERS)
    cells = deciding.as_mended(web.project().folder, row)
    tags = [(tag, web.words().term("hazard_tag", tag)) for tag in HAZARD_TAGS]
    return _page("mend", row=row, cells=cells, fields=source_rows.MENDABLE, tags=tags)


@blueprint.post("/mend")
@web.allow("officer")
def save_mend() -> ResponseReturnValue:
    project, row = web.project(), _row(_OF_INVENTORY + _OF_OTHERS)
    return _done(deciding.mend(project.folder, row, request.form, web.by()))


def _offered(text: str, point: tuple[float, float] | None, but: str = "") -> list[dict[str, Any]]:
    """What was searched for; or else the nearest, and those of a like address."""
    catalogue, typed = desk.catalogue(), request.args.get("q", "").strip()
    run = catalogue.run
    apart_m = deciding.nearest(run, *point, _MOST_OFFERED) if point else {}
    found = [row["id"] for row in catalogue.rows(catalogue.find(typed or text, _MOST_OFFERED))]
    ids = [id for id in dict.fromkeys(found if typed else [*apart_m, *found]) if id != but]
    of_id = {one["id"]: one for one in buildings.in_results(run, ids, deciding.SHOWN).to_pylist()}
    return [of_id[id] | {"apart_m": apart_m.get(id)} for id in ids]


@blueprint.get("/match")
@web.allow("officer")
def match() -> ResponseReturnValue:
    row = _row(_OF_OTHERS)
    text = row.cells.get("address") or row.cells.get("id") or row.cells.get("name", "")
    return _page("match", row=row, offered=_offered(text, row.point))


@blueprint.post("/match")
@web.allow("officer")
def save_match() -> ResponseReturnValue:
    folder, row = web.project().folder, _row(_OF_OTHERS)
    return _done(deciding.match(folder, web.latest(), row, request.form["id"], web.by()))


@blueprint.get("/regroup")
@web.allow("officer")
def regroup() -> ResponseReturnValue:
    run = web.latest()
    id = request.args.get("id")
    if not id and (number := request.args.get("row", type=int)):
        id = deciding.made_of(run, (request.args["file"], number))
    if not id:
        return _page("find", "regroup", offered=_offered("", None))
    one = deciding.building(run, id)
    if "other" in request.args:
        return _page("merge", "regroup", both=[one, deciding.building(run, request.args["other"])])
    places = tuple(source_rows.places_of(one))
    point = (one["lon"], one["lat"]) if one["lon"] is not None else None
    return _page(
        "regroup",
        "regroup",
        one=one,
        rows=_rows(run, places, _OF_INVENTORY) if len(places) > 1 else [],
        offered=_offered(one["address"] or "", point, but=one["id"]),
    )


@blueprint.post("/merge")
@web.allow("officer")
def merge() -> ResponseReturnValue:
    kept = request.form["kept"]
    other = next((id for id in request.form.getlist("id") if id != kept), kept)
    return _done(deciding.merge(web.project().folder, web.latest(), kept, other, web.by()))


@blueprint.post("/split")
@web.allow("officer")
def split() -> ResponseReturnValue:
    parted = source_rows.places_of({"source_rows": ";".join(request.form.getlist("row"))})
    folder, id = web.project().folder, request.form["id"]
    return _done(deciding.split(folder, _run(), id, parted, web.by()))


@blueprint.get("/decided")
@web.allow("viewer")
def decided() -> ResponseReturnValue:
    every = decisions.read(web.project().folder)[::-1]
    shown, pager = showing.paged(len(every), showing.PAGE_ROWS)
    return _page("decided", "decided", rows=every[shown], **pager)


@blueprint.post("/decided/<int:number>/undo")
@web.allow("officer")
def undo(number: int) -> ResponseReturnValue:
    deciding.undo(web.project().folder, number)
    web.entered("app_problems.done.undo")
    return web.back()
