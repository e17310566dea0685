"""Settings: the agency, hazard files, the schedule, the hand-over and accounts."""

import time
from contextlib import suppress
from pathlib import Path
from typing import get_args

from flask import Blueprint, abort, render_template, request, send_file
from flask.typing import ResponseReturnValue

from seisgis.app import shelf, uploads, web
from seisgis.app.accounts import ROLES, SHORTEST_PASSWORD
from seisgis.cases.archive import archive
from seisgis.errors import SeisgisError
from seisgis.reference import fetch, geodata
from seisgis.runs.scheduled import read_status
from seisgis.runs.schedules import manage
from seisgis.runs.schedules.plan import Period, Plan, name_of
from seisgis.settings import Agency, Edition, SiteOptions

LAYERS = ("faults", "vs30", "boundaries", "liquefaction", "dem")
_DEADLINES = ("notified", "assigned")

blueprint = Blueprint("settings", __name__, url_prefix="/settings")


def _page(section: str, **values: object) -> str:
    settings = web.project().settings()
    return render_template(f"settings_{section}.html", section=section, settings=settings, **values)


def _save(**values: object) -> None:
    project = web.project()
    with project.lock:
        has_changed = project.settings() != project.change(**values)
    if has_changed:
        project.rerun_soon()
    web.tell(web.words()("app_settings.saved"))


@blueprint.get("")
@web.allow("administrator", needs="project")
def index() -> ResponseReturnValue:
    return _page("agency", facts=Agency.model_fields, deadlines=_DEADLINES)


@blueprint.post("")
@web.allow("administrator", needs="project")
def save_agency() -> ResponseReturnValue:
    form = request.form
    with web.project().lock:
        old = web.project().settings()
        _save(
            agency=old.agency.model_dump()
            | {n: form[n].strip() for n in Agency.model_fields if n in form},
            deadlines=old.deadlines.model_dump() | {n: form[n] for n in _DEADLINES if n in form},
            lang=form.get("pages", old.lang),
        )
    return web.go(".index")


@blueprint.get("/hazards")
@web.allow("administrator", needs="project")
def hazards() -> ResponseReturnValue:
    fetched = {name: kept for name, kept in fetch.in_use() if not isinstance(kept, SeisgisError)}
    return _page("hazards", layers=LAYERS, fetched=fetched, editions=get_args(Edition))


@blueprint.post("/hazards")
@web.allow("administrator", needs="project")
def save_method() -> ResponseReturnValue:
    _save(edition=request.form["edition"], pounding="pounding" in request.form)
    return web.go(".hazards")


@blueprint.post(f"/hazards/<any({', '.join(LAYERS)}):layer>")
@web.allow("administrator", needs="project")
def set_layer(layer: str) -> ResponseReturnValue:
    project = web.project()
    if "remove" in request.form:
        _save(**{layer: None})
        return web.go(".hazards")
    with uploads.received("files") as sent:
        files = [file for file in sent if not file.name.lower().endswith(shelf.CLUTTER)]
        mains = [file for file in shelf.whole_files(files) if file.suffix.lower() != ".tfw"]
        if len(mains) != 1:
            raise SeisgisError("app_settings.hazards.one_file")
        edition = project.settings().edition
        options = SiteOptions.model_validate({"edition": edition, layer: mains[0]})
        geodata.open_reference(options, mains[0].with_name(".checked"))
        with project.shelf_lock:
            _save(**{layer: shelf.store(files, project.inputs / "hazards") / mains[0].name})
    return web.go(".hazards")


def _schedule() -> tuple[str, Plan] | None:
    with suppress(SeisgisError):  # installing one says what is wrong with the scheduler
        own = name_of(web.project().config)
        return next((each for each in manage.installed() if each[1].name == own), None)
    return None


@blueprint.get("/schedule")
@web.allow("administrator", needs="project")
def schedule() -> ResponseReturnValue:
    project = web.project()
    used = shelf.Shelf(project).used()
    return _page(
        "schedule",
        installed=_schedule(),
        status=read_status(project.folder),
        periods=get_args(Period)[::-1],
        are_copies=all(entry.path.is_relative_to(project.folder) for entry in used),
    )


@blueprint.post("/schedule")
@web.allow("administrator", needs="project")
def set_schedule() -> ResponseReturnValue:
    every = next((p for p in get_args(Period) if p == request.form["every"]), None) or abort(400)
    if not web.project().settings().inventory:
        raise SeisgisError("app.run.no_inventory")
    plan, _ = manage.planned(web.project().config, every, request.form["at"])
    installed = _schedule()
    scheduler = installed[0] if installed else manage.usual_scheduler()
    try:
        manage.SCHEDULERS[scheduler].install(plan)
    except SeisgisError as error:
        raise SeisgisError("app_settings.schedule.refused", reason=error) from None
    web.tell(web.words()("app_settings.saved"))
    return web.go(".schedule")


@blueprint.post("/schedule/remove")
@web.allow("administrator", needs="project")
def remove_schedule() -> ResponseReturnValue:
    if installed := _schedule():
        manage.remove(web.project().config, installed[0])
    return web.go(".schedule")


def _archive() -> Path:
    return web.project().layout.private / "handover.zip"


def _packed() -> tuple[str, float] | None:
    """When the archive was made, and its megabytes."""
    with suppress(OSError):
        made = _archive().stat()
        return time.strftime("%Y-%m-%d %H:%M", time.localtime(made.st_mtime)), made.st_size / 1e6
    return None


@blueprint.get("/backup")
@web.allow("administrator", needs="project")
def backup() -> ResponseReturnValue:
    return _page("backup", packed=_packed())


@blueprint.post("/backup")
@web.allow("administrator")
def pack() -> ResponseReturnValue:
    if web.project().runner.progress.is_busy:
        raise SeisgisError("app_settings.backup.busy")
    for notice in archive(web.project().folder, _archive()).notices:
        web.tell(web.told(notice), "warning")
    return web.go(".backup", ready=1)


@blueprint.get("/backup.zip")
@web.allow("administrator", needs="project")
def download() -> ResponseReturnValue:
    made, _ = _packed() or abort(404)
    name = f"{web.project().folder.name}-{made[:10]}.zip"
    return send_file(_archive(), as_attachment=True, download_name=name)


@blueprint.get("/accounts")
@web.allow("administrator", needs="project")
def accounts() -> ResponseReturnValue:
    every = web.project().accounts.all()
    return _page("accounts", accounts=every, roles=ROLES, shortest=SHORTEST_PASSWORD)


@blueprint.post("/accounts")
@web.allow("administrator", needs="project")
def save_account() -> ResponseReturnValue:
    form, accounts = request.form, web.project().accounts
    name = form.get("account") or form["name"]
    if "account" not in form and accounts.named(name):
        raise SeisgisError("app_settings.accounts.taken", name=name)
    accounts.save(name, form["role"], form.get("password", ""))
    web.tell(web.words()("app_settings.saved"))
    return web.go(".accounts")


@blueprint.post("/accounts/remove")
@web.allow("administrator", needs="project")
def remove_account() -> ResponseReturnValue:
    web.project().accounts.remove(request.form["account"])
    return web.go(".accounts")
