"""Budget and reports: trying budgets, approved plans, and everything that can be downloaded."""

import io
import tempfile
from collections import Counter
from collections.abc import Callable
from datetime import date
from functools import lru_cache
from pathlib import Path
from typing import Any, get_args
from zipfile import ZIP_DEFLATED, ZipFile

import pyarrow as pa
from flask import Blueprint, abort, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue

from seisgis.app import showing, web
from seisgis.app.project import manifest_of
from seisgis.app.screens import errands
from seisgis.cases import exporting, period, period_workbook
from seisgis.cases.events import required_day
from seisgis.engine.arrays import map_distinct
from seisgis.errors import SeisgisError
from seisgis.prioritise.budget.trial import StoredCity
from seisgis.publish import costing, statements
from seisgis.publish.phrasing import percent
from seisgis.runs import plans as approved
from seisgis.schema.findings import Budget
from seisgis.settings import PlanOptions, Programme, Settings
from seisgis.text.csv_output import write_csv

_FILES = {
    **{"index.html": "report", "brief.html": "brief", "priorities.xlsx": "workbook"},
    **{"priorities.ods": "ods", "map.html": "map", "priorities.csv": "ranked"},
    **{"changes.csv": "changes", "problems.csv": "problems", "buildings.parquet": "parquet"},
}
_FORMATS = ("gpkg", "geojson", "kmz")
_ANY_FORMAT = f"<any({', '.join(_FORMATS)}):kind>"

blueprint = Blueprint("reports", __name__, url_prefix="/reports")


def _page(tab: str, **values: object) -> str:
    return render_template(
        f"reports_{tab}.html", tab=tab, costing=costing, state=statements, percent=percent, **values
    )


@lru_cache(maxsize=1)
def _city(run: Path) -> tuple[StoredCity, dict[str, str]]:
    city = StoredCity.open(run)
    return city, approved.districts(city.buildings)


def _chosen(settings: Settings) -> dict[str, Any]:
    budget = "" if settings.budget is None else f"{settings.budget:,.0f}"
    programmes = sorted(set(settings.budget_programmes))
    return {"budget": budget, "subsidy": settings.subsidy, "budget_programmes": programmes}


def _asked() -> dict[str, Any]:
    return {
        "budget": request.args.get("budget", "").strip(),
        "subsidy": "subsidy" in request.args,
        "budget_programmes": request.args.getlist("programme"),
    }


def _as_asked() -> Settings:
    try:
        return web.project().changed(**_asked())
    except SeisgisError:
        raise SeisgisError("app_reports.not_money", text=_asked()["budget"]) from None


def _district_pages(plan: Budget) -> dict[str, str]:
    """By town code, and only while they and the list show this very plan."""
    run = web.manifest()
    published = run.get("budget")
    if web.project().is_behind() or not published or published["budget_ntd"] != plan["budget_ntd"]:
        return {}
    return {Path(name).stem: name for name in run.get("files", {}) if name.startswith("districts/")}


@blueprint.get("")
@web.allow("viewer")
def index() -> ResponseReturnValue:
    settings = web.project().settings()
    own = _chosen(settings)
    asked = _asked() if "budget" in request.args else own
    shown: dict[str, object] = {}
    try:
        settings = settings if asked is own else _as_asked()
        if "unit_costs" not in web.manifest():  # results of the first release
            raise SeisgisError("app_reports.screen_again")
        if settings.budget is not None:
            city, districts = _city(web.latest())
            plan = city.plan(settings.only(PlanOptions)).findings
            shown = {"plan": plan, "districts": districts, "is_own": _chosen(settings) == own}
            shown |= {
                "pages": _district_pages(plan) if shown["is_own"] else {},
                "uncosted": web.manifest()["actions"].get("complete_record"),
            }
    except SeisgisError as error:
        shown = {"error": web.told(error)}
    return _page("index", asked=asked, programmes=get_args(get_args(Programme)[0]), **shown)


@blueprint.post("/budget")
@web.allow("administrator")
def adopt() -> ResponseReturnValue:
    web.project().change(**_asked())
    web.entered("app_reports.adopted")
    return web.go(".index")


def _plan(key: str) -> approved.Plan:
    kept = approved.kept(web.project().folder)
    return next((plan for plan in kept if plan.key == key), None) or abort(404)


@lru_cache(maxsize=2)
def _differences(folder: Path, key: str, run: Path) -> pa.Table:
    return approved.differences(folder, _plan(key), run)


@blueprint.get("/plans")
@web.allow("viewer")
def plans() -> ResponseReturnValue:
    folder, run = web.project().folder, web.latest()
    kept = approved.kept(folder)
    standing = next((plan for plan in kept if not plan.withdrawn), kept[0] if kept else None)
    shown = _plan(request.args["plan"]) if "plan" in request.args else standing
    values: dict[str, object] = {}
    if shown:
        rows = _differences(folder, shown.key, run)
        tally = Counter(rows["change"].to_pylist())
        values = {
            "tally": {name: tally[name] for name in approved.CHANGES},
            **showing.page_of(rows),
            "has_workbook": (folder / approved.FOLDER / shown.key / approved.WORKBOOK).is_file(),
        }
    today = manifest_of(run).get("budget") if "unit_costs" in manifest_of(run) else None
    return _page("plans", kept=kept, shown=shown, today=today, **values)


@blueprint.post("/plans")
@web.allow("officer")
def approve() -> ResponseReturnValue:
    project, run, form = web.project(), web.latest(), request.form
    if project.is_behind() or form["run"] != run.name:
        raise SeisgisError("app_reports.behind")
    with project.lock:
        plan = approved.approve(project.folder, run, form["name"], form["ref"] or None, web.by())
    web.tell(web.words()("app_reports.kept"))
    return web.go(".plans", plan=plan.key)


@blueprint.post("/plans/<key>/withdraw")
@web.allow("officer")
def withdraw(key: str) -> ResponseReturnValue:
    approved.withdraw(web.project().folder, _plan(key), withdrawn=bool(request.form["withdrawn"]))
    return web.go(".plans", plan=key)


@blueprint.get("/plans/<key>/<any('buildings.csv', 'priorities.xlsx'):name>")
@web.allow("viewer")
def plan_file(key: str, name: str) -> ResponseReturnValue:
    folder, plan, words = web.project().folder, _plan(key), web.words()
    if name == approved.WORKBOOK:
        return showing.download(folder / approved.FOLDER / plan.key / name, f"{key}-{name}")
    rows = approved.buildings(folder, plan)

    def worded(column: str) -> Any:
        if column not in ("risk_class", "action"):
            return rows[column]
        return map_distinct(rows[column], lambda label: words.term(column, label), pa.string())

    headings = [*words.headings(*rows.column_names[:-1]), words("costing.heading.budgeted_ntd")]
    table = pa.table(list(map(worded, rows.column_names)), headings)
    return _written(f"{key}-{name}", lambda file: write_csv(file, [table]))


def _written(name: str, write: Callable[[Path], object]) -> ResponseReturnValue:
    with tempfile.TemporaryDirectory(dir=web.project().layout.private) as scratch:
        write(file := Path(scratch, name))
        return send_file(io.BytesIO(file.read_bytes()), as_attachment=True, download_name=name)


def _days() -> tuple[str, str]:
    today = date.today()
    return request.args.get("from", f"{today.year}-01-01"), request.args.get("to", str(today))


def _period() -> period.Period:
    first, last = map(required_day, _days())
    return period.report(web.project().folder, first, last)


def _export(kind: str) -> Path:
    return web.project().layout.private / "exports" / f"{web.latest().name}.{kind}"


def _public_files() -> list[str]:
    return [n for n in web.manifest().get("files", {}) if n.startswith("public/")]


@blueprint.get("/downloads")
@web.allow("viewer")
def downloads() -> ResponseReturnValue:
    values: dict[str, object] = dict(zip(("first", "last"), _days(), strict=True))
    try:
        total = (found := _period()).total()
        values["figures"] = [
            (period_workbook.figure_in_words(figure, web.words()), total[figure])
            for figure in period_workbook.figures(found)
        ]
    except SeisgisError as error:
        values["error"] = web.told(error)
    made = web.manifest().get("files", {})
    return _page(
        "downloads",
        files=[(name, key) for name, key in _FILES.items() if name in made],
        has_public=bool(_public_files()),
        exports={kind: _export(kind).is_file() for kind in _FORMATS},
        **values,
    )


@blueprint.get("/period.xlsx")
@web.allow("viewer")
def period_file() -> ResponseReturnValue:
    folder, found, lang = web.project().folder, _period(), web.words().lang
    name = f"cases-{found.first}-{found.last}.xlsx"
    return _written(name, lambda file: period_workbook.write(folder, found, file, lang))


@blueprint.get("/cases.xlsx")
@web.allow("viewer")
def events() -> ResponseReturnValue:
    return _written("cases.xlsx", lambda file: exporting.export(web.project().folder, file))


@blueprint.get("/public.zip")
@web.allow("viewer")
def public() -> ResponseReturnValue:
    def pack(file: Path) -> None:
        with ZipFile(file, "w", ZIP_DEFLATED, strict_timestamps=False) as packed:
            for name in _public_files():
                packed.write(showing.within_project(web.latest() / name), name)

    return _written("public.zip", pack)


@blueprint.post(f"/export/{_ANY_FORMAT}")
@web.allow("officer")
def export(kind: str) -> ResponseReturnValue:
    file = _export(kind)
    for earlier in file.parent.glob(f"*.{kind}"):
        if earlier != file:
            earlier.unlink()
    then = url_for(".downloads", _anchor="gis")
    return errands.start("export", then=then, run=web.latest(), file=file)


@blueprint.get(f"/export/{_ANY_FORMAT}")
@web.allow("viewer")
def exported(kind: str) -> ResponseReturnValue:
    return showing.download(_export(kind), f"{web.project().folder.name}.{kind}")
