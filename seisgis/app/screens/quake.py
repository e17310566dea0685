"""Earthquake: from a report or an epicentre to the queue, the teams' sheets and their tags."""

import shutil
import tempfile
from contextlib import suppress
from datetime import date
from functools import lru_cache
from pathlib import Path

import pyarrow.compute as pc
from flask import Blueprint, abort, render_template, request, url_for
from flask.typing import ResponseReturnValue

from seisgis.aftermath import current, progress, reported
from seisgis.aftermath import folder as quakes
from seisgis.app import showing, uploads, web
from seisgis.app.screens import errands
from seisgis.cases import events, importing, register
from seisgis.errors import SeisgisError
from seisgis.publish.phrasing import percent
from seisgis.publish.quake import files, statements
from seisgis.quake.cwa import read_report
from seisgis.schema.quakes import QUEUE, DamageReport, Record
from seisgis.text.dates import whole_date
from seisgis.text.typed import fold

_RESULTS = {"red": progress.RED, "yellow": progress.YELLOW, "no_tag": progress.NO_TAG}
_LAST_ENTRIES = 5

blueprint = Blueprint("quake", __name__, url_prefix="/quake")


@blueprint.context_processor
def _teams() -> dict[str, object]:
    return {"MOST_TEAMS": quakes.MOST_TEAMS, "MOST_PER_TEAM": quakes.MOST_PER_TEAM}


def _record(name: str) -> Record:
    folder = web.project().folder
    record = quakes.read(folder, name) if name in quakes.names(folder) else None
    return (record or abort(404)).model_copy(update={"name": name})


def _records() -> list[Record]:
    every = map(_record, quakes.names(web.project().folder))
    return sorted(every, key=lambda r: (r.earthquake.on, r.earthquake.time or ""), reverse=True)


@blueprint.get("")
@web.allow("viewer")
def index() -> ResponseReturnValue:
    return web.go(".show", name=kept[0].name) if (kept := _records()) else new()


@blueprint.get("/new")
@web.allow("viewer")
def new() -> ResponseReturnValue:
    usual = {name: Record.model_fields[name].default for name in ("teams", "per_team")}
    return render_template("quake_new.html", kept=_records(), today=date.today(), usual=usual)


@lru_cache(maxsize=2)
def _reported(folder: Path, run: Path, reports: tuple[DamageReport, ...]) -> reported.Reported:
    return reported.find(folder, run, reports)


@blueprint.get("/of/<name>")
@web.allow("viewer")
def show(name: str) -> ResponseReturnValue:
    folder, record = web.project().folder, _record(name)
    page = {"record": record, "kept": _records(), "statements": statements, "percent": percent}
    if not (quakes.place_of(folder, name) / QUEUE).is_file():
        return render_template("quake.html", **page)
    queue, days = current.read(folder, record, _reported(folder, web.latest(), record.reports))
    team, is_waiting = request.args.get("team", type=int), pc.field("result").is_null()
    if team in range(1, record.teams + 1):
        shown = queue.filter(pc.field("team") == team)
    else:
        shown = queue.filter(~is_waiting if request.args.get("team") == "done" else is_waiting)
    return render_template(
        "quake.html",
        days=days,
        queued=queue.num_rows,
        teams=sorted(pc.unique(queue["team"]).drop_null().to_pylist()),
        batches=current.last_entered(folder, record, _LAST_ENTRIES),
        today=date.today(),
        **page,
        **showing.page_of(shown),
    )


def _number(name: str) -> float | None:
    if not (text := fold(request.form.get(name, "")).strip()):
        return None
    try:
        return float(text)
    except ValueError:
        raise SeisgisError("app_quake.not_a_number", text=text) from None


def _work_out(name: str, back: str) -> ResponseReturnValue:
    form, project = request.form, web.project()
    quakes.place_of(project.folder, name)
    lon, lat = (form.get(axis, "").strip() for axis in ("lon", "lat"))
    source = {
        "epicentre": f"{lon},{lat}" if lon or lat else None,
        "depth_km": _number("depth"),
        "magnitude": _number("magnitude"),
        "number": form.get("number", type=int),
    }
    given = [value is not None for value in list(source.values())[:3]]
    if any(given) and not (all(given) and lon and lat):
        raise SeisgisError("app_quake.incomplete")
    sent = [role for role in ("report", "stations", "reports") if request.files.get(role)]
    if "name" in form and not (any(given) or {"report", "stations"} & {*sent}):
        raise SeisgisError("app_quake.no_source")
    options = {key: form.get(key, type=int) for key in ("teams", "per_team")}
    scratch, paths = Path(tempfile.mkdtemp(prefix="upload-", dir=project.layout.private)), {}
    for role in sent:
        with uploads.received(role) as (file, *_):
            (scratch / role).mkdir()
            paths[role] = shutil.move(file, scratch / role)
    return errands.start(
        "quake",
        then=url_for(".show", name=name),
        back=back,
        scratch=scratch,
        name=name,
        files=paths,
        source=source,
        options=options | {"on": form.get("on") or None},
    )


def _name_by_day() -> str:
    """The day on which it struck, which need not be today."""
    day = whole_date(request.form.get("on", "")) or date.today()
    if sent := request.files.get("report"):
        # If it cannot be read, the errand says why.
        with uploads.received("report") as (file, *_), suppress(SeisgisError):
            day = read_report(file, request.form.get("number", type=int)).on
        sent.seek(0)
    return web.words()("app_quake.named", day=day)


@blueprint.post("/new")
@web.allow("officer")
def create() -> ResponseReturnValue:
    name = request.form["name"].strip() or _name_by_day()
    if name.casefold() in map(str.casefold, quakes.names(web.project().folder)):
        raise SeisgisError("app_quake.taken", name=name)
    return _work_out(name, url_for(".new"))


@blueprint.post("/of/<name>")
@web.allow("officer")
def update(name: str) -> ResponseReturnValue:
    return _work_out(_record(name).name, url_for(".show", name=name))


@blueprint.get("/of/<name>/files/<file>")
@web.allow("viewer")
def file(name: str, file: str) -> ResponseReturnValue:
    if file not in files.NAMES:
        abort(404)
    return showing.published(quakes.place_of(web.project().folder, _record(name).name) / file)


@blueprint.post("/of/<name>/results")
@web.allow("officer")
def enter(name: str) -> ResponseReturnValue:
    form, project, record, words = request.form, web.project(), _record(name), web.words()
    result = _RESULTS.get(form["result"]) or abort(400)
    event = events.typed(
        form["id"],
        "note" if result == progress.NO_TAG else "tagged",
        value=result,
        on=form.get("on"),
        by=web.by(),
        fields={words("quake.returned.earthquake"): name},
    )
    if event.on < record.earthquake.on:
        raise SeisgisError("app_quake.too_early", day=record.earthquake.on)
    web.warn(register.add(project.folder, [event]).notices)
    web.entered("app_quake.entered", id=form["id"], result=statements.result(result, words))
    return web.back()


@blueprint.post("/of/<name>/returns")
@web.allow("officer")
def take_returns(name: str) -> ResponseReturnValue:
    project = web.project()
    with uploads.received("files") as sent:
        for sheet in sent:
            plan = importing.import_file(project.folder, sheet, by=web.by())
            said = {"file": sheet.name, "count": len(plan.events), "known": plan.known}
            web.tell(web.words()("app_quake.returned", **said))
            web.warn(plan.notices)
            if plan.events:
                project.rerun_soon()
    return web.back()


@blueprint.post("/undo/<int:batch>")
@web.allow("officer")
def undo(batch: int) -> ResponseReturnValue:
    count = len(register.undo_batch(web.project().folder, batch, by=web.by()))
    web.entered("app_quake.undone", count=count)
    return web.back()
