"""Settings: the agency, its rules, hazard files, the schedule, the hand-over and accounts."""

import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, get_args

from flask import Blueprint, abort, render_template, request, send_file
from flask.typing import ResponseReturnValue
from pydantic import BaseModel, ValidationError

from seisgis.app import shelf, uploads, web
from seisgis.app.accounts import ROLES, SHORTEST_PASSWORD
from seisgis.cases.archive import archive
from seisgis.errors import SeisgisError
from seisgis.reference import fetch, geodata
from seisgis.runs.scheduled import read_status
from seisgis.runs.schedules import manage
from seisgis.runs.schedules.plan import Period, Plan, name_of
from seisgis.schema.columns import PAID_ACTIONS
from seisgis.settings import (
    FUNDING_OF,
    Agency,
    Deadlines,
    Edition,
    Funding,
    PlanOptions,
    SiteOptions,
)

LAYERS = ("faults", "vs30", "boundaries", "liquefaction", "dem")
_RATES = ("retrofit_share", "high_score_share", "evaluation_share", "central_share", "take_up")
_AMOUNTS = ("high_score_over", "retrofit_cap_ntd", "townhouse_cap_ntd")
_FEES = ("preliminary_fees", "detailed_fees")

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
    return _page("agency", facts=Agency.model_fields)


@blueprint.post("")
@web.allow("administrator", needs="project")
def save_agency() -> ResponseReturnValue:
    form = request.form
    with web.project().lock:
        old = web.project().settings()
        _save(
            agency=old.agency.model_dump()
            | {n: form[n].strip() for n in Agency.model_fields if n in form},
            lang=form.get("pages", old.lang),
        )
    return web.go(".index")


def _checked(
    model: type[BaseModel], typed: Mapping[str, object], label: Callable[[str], str]
) -> dict[str, Any]:
    """A refusal names the fields as the form does."""
    try:
        return model.model_validate(typed).model_dump()
    except ValidationError as error:
        names = dict.fromkeys(str(detail["loc"][0]) for detail in error.errors())
        fields = web.words().listed(map(label, names))
        raise SeisgisError("app_settings.wrong", fields=fields) from None


def _percent(name: str) -> str:
    return f"{request.form[name].strip().rstrip('%％')}%"


def _bands(name: str) -> dict[str, str] | None:
    """None, to be refused, if two bands start at one area."""
    rows = [
        (request.form[f"{name}.{at}.from"].strip(), request.form[f"{name}.{at}.fee"].strip())
        for at in range(len(request.form))
        if f"{name}.{at}.fee" in request.form
    ]
    bands = [row for row in rows if any(row)]
    return dict(bands) if len(dict(bands)) == len(bands) else None


@blueprint.get("/funding")
@web.allow("administrator", needs="project")
def funding() -> ResponseReturnValue:
    dated = FUNDING_OF.isoformat()
    return _page("funding", fees=_FEES, steps=PAID_ACTIONS, dated=dated)


@blueprint.post("/funding")
@web.allow("administrator", needs="project")
def save_funding() -> ResponseReturnValue:
    form, t = request.form, web.words()
    typed: dict[str, object] = {name: form[name].strip() for name in (*_AMOUNTS, "source")}
    typed |= {name: _percent(name) for name in _RATES} | {name: _bands(name) for name in _FEES}
    rules = _checked(Funding, typed, lambda name: t(f"costing.rule.{name}"))
    reserved = {"budget_shares": {step: _percent(step) for step in PAID_ACTIONS if form[step]}}
    shares = _checked(PlanOptions, reserved, lambda _: t("app_settings.funding.reserved"))
    with web.project().lock:
        old = web.project().settings().budget_shares
        of_districts = {name: share for name, share in old.items() if name not in PAID_ACTIONS}
        shares = shares["budget_shares"] | of_districts
        if round(total := sum(shares.values()), 9) > 1:
            raise SeisgisError("budget.shares_over_one", total=total)
        _save(funding=rules, budget_shares=shares)
    return web.go(".funding")


def _deadline_label(name: str) -> str:
    t = web.words()
    if name == "mandatory_report_years":
        return t("app_settings.deadlines.years")
    return t("app_settings.deadlines.days", step=t.term("case_step", name))


@blueprint.get("/deadlines")
@web.allow("administrator", needs="project")
def deadlines() -> ResponseReturnValue:
    return _page("deadlines", label=_deadline_label)


@blueprint.post("/deadlines")
@web.allow("administrator", needs="project")
def save_deadlines() -> ResponseReturnValue:
    typed = {name: request.form[name] for name in Deadlines.model_fields}
    _save(deadlines=_checked(Deadlines, typed, _deadline_label))
    return web.go(".deadlines")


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
        files = shelf.without_clutter(sent)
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
    web.warn(archive(web.project().folder, _archive()).notices)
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
