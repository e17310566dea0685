"""One building: its facts, its verdict and its case."""

from datetime import date
from typing import Any

from flask import Blueprint, abort, redirect, render_template, request
from flask.typing import ResponseReturnValue

from seisgis.app import desk, web
from seisgis.cases import dossier, events, register
from seisgis.errors import SeisgisError
from seisgis.methods.scoring import SCORE_LIMITS
from seisgis.publish import phrasing
from seisgis.publish.card import layout
from seisgis.publish.credits import notices
from seisgis.schema.cases import STEPS
from seisgis.schema.columns import COLUMNS, DETAILED_RESULTS, HAZARD_TAGS, YES_NO

_ALWAYS_SHOWN = ("structure", "storeys", "year_built", "use", "soft_storey", "rooftop_addition")
_FACTS = (
    *(*_ALWAYS_SHOWN, "arcade", "permit_year", "height_m", "form", "floor_area_m2", "occupants"),
    *("ownership", "name", "address"),
)
_VALUES = {"detailed": DETAILED_RESULTS, "tagged": HAZARD_TAGS, "tag_lifted": HAZARD_TAGS}
_TERMS = {"detailed": "detailed_result", "tagged": "hazard_tag", "tag_lifted": "hazard_tag"}

blueprint = Blueprint("building", __name__, url_prefix="/building")


@blueprint.app_template_global()
def fact_in_words(name: str, value: object) -> str:
    """A value of the results, or the register's spelling of one."""
    t, column = web.words(), COLUMNS[name]
    if value is None or isinstance(value, bool) or value in column.labels:
        return t.term(name, value)
    if column.type == YES_NO:
        return t.term(name, value == "yes")
    if name in ("year_built", "permit_year"):
        return t.year(int(str(value)))
    return f"{value:,.1f}".removesuffix(".0") if isinstance(value, float) else str(value)


@blueprint.app_template_global()
def event_in_words(event: str, value: str | None) -> str:
    t = web.words()
    if value and event == "corrected":
        value = t.clauses(
            f"{t(f'columns.{name}')} → {fact_in_words(name, text)}"
            for name, text in events.stated(value).items()
        )
    elif value and value in _VALUES.get(event, ()):
        value = t.term(_TERMS[event], value)
    elif value and event == "scored":
        value = f"R = {value}"
    name = t(f"cases.event.{event}")
    return t("card.labelled", label=name, text=value) if value else name


@blueprint.get("")
@blueprint.get("/<path:id>")
@web.allow("viewer")
def index(id: str | None = None) -> ResponseReturnValue:
    id, t = id or request.args.get("id", ""), web.words()
    if not (found := dossier.of(web.project().folder, desk.catalogue(), id)):
        return render_template("building_missing.html", id=id), 404
    building = found.building
    if building["id"] != id:
        return redirect(desk.building_url(building["id"]))
    kinds = [
        (f"{event}:{value or ''}", event_in_words(event, value))
        for event in ("note", *STEPS)
        for value in _VALUES.get(event, [None])
    ]
    is_standing = found.outlook and building["status"] != "demolished"
    return render_template(
        "building.html",
        found=found,
        b=building,
        card=found.card(t.lang),
        headings=layout.headings(t.lang),
        remarks=notices(found.catalogue.manifest, t.lang)[:-1],
        estimate=found.estimate() if is_standing else None,
        limits=SCORE_LIMITS,
        score=phrasing.score,
        facts=[n for n in _FACTS if n in _ALWAYS_SHOWN or building.get(n) is not None],
        correctable={name: _choices(name) for name in (*_FACTS, "lon", "lat")},
        kinds=kinds,
        today=date.today(),
    )


def _choices(name: str) -> list[tuple[str, str]]:
    labels = ("yes", "no") if COLUMNS[name].type == YES_NO else COLUMNS[name].labels
    return [(label, fact_in_words(name, label)) for label in labels]


@blueprint.post("/event")
@web.allow("officer")
def add() -> ResponseReturnValue:
    event, _, value = request.form["event"].partition(":")
    if event not in ("note", *STEPS):
        raise SeisgisError("desk.building.choose_event")
    said: dict[str, Any] = {name: request.form.get(name) for name in ("on", "due", "ref", "note")}
    if event == "note" and not events.tidy(said["note"]):
        raise SeisgisError("desk.building.empty_note")
    value = request.form.get("score", "") if event == "scored" else value
    return _enter([events.typed(request.form["id"], event, value=value, by=web.by(), **said)])


@blueprint.post("/correct")
@web.allow("officer")
def correct() -> ResponseReturnValue:
    typed = {name: request.form.get(name, "").strip() for name in (*_FACTS, "lon", "lat")}
    stated = [f"{name}={typed[name]}" for name in _FACTS if typed[name]]
    if typed["lon"] or typed["lat"]:
        stated.append(f"lon={typed['lon'] or '?'}; lat={typed['lat'] or '?'}")
    if not stated:
        raise SeisgisError("desk.building.nothing_corrected")
    id, why = request.form["id"], request.form.get("why")
    return _enter([events.typed(id, "corrected", value=v, note=why, by=web.by()) for v in stated])


def _enter(new: list[events.Event]) -> ResponseReturnValue:
    added, t = register.add(web.project().folder, new), web.words()
    what = t.clauses(event_in_words(each.event, each.value) for each in new)
    web.entered("desk.building.entered", what=what)
    web.warn(added.notices)
    return redirect(desk.building_url(request.form["id"]), 303)


@blueprint.post("/undo")
@web.allow("officer")
def undo() -> ResponseReturnValue:
    number = request.form.get("number", type=int) or abort(400)
    entry = register.undo(web.project().folder, number, by=web.by())
    web.entered("desk.building.undone", what=event_in_words(entry.event, entry.value))
    return redirect(desk.building_url(request.form["id"]), 303)
