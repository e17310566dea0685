"""Learning: whether engineers' scores would better the estimates, who would move, and the audit."""

from functools import lru_cache
from pathlib import Path

import pyarrow as pa
from flask import Blueprint, render_template, request, url_for
from flask.typing import ResponseReturnValue

from seisgis.app import showing, web
from seisgis.app.screens import errands
from seisgis.cases import buildings
from seisgis.errors import SeisgisError
from seisgis.evaluate.learning.teaching import FEWEST_SCORES
from seisgis.publish.phrasing import percent
from seisgis.runs.preview import read as read_preview
from seisgis.schema.cases import CLOSINGS

_AUDITED = ("id", "name", "address", "town", "risk_class", "basis", "case_step")

_preview = lru_cache(maxsize=1)(read_preview)

blueprint = Blueprint("learning", __name__, url_prefix="/learning")


def _preview_file() -> Path:
    return web.project().layout.private / "learning" / f"{web.latest().name}.parquet"


def _has_preview() -> bool:
    return _preview_file().is_file() and not web.project().is_behind()


@blueprint.get("")
@web.allow("viewer")
def index() -> ResponseReturnValue:
    values: dict[str, object] = {}
    if _has_preview():
        changes, moved = _preview(_preview_file())
        is_mixed = bool(set(changes["differs"]) - {"learn", "no_publish"})
        values = {"changes": changes, "is_mixed": is_mixed, **showing.page_of(moved)}
    return render_template(
        "learning.html",
        learning=web.manifest().get("learning", {}),
        is_on=web.project().settings().learn,
        fewest=FEWEST_SCORES,
        percent=percent,
        **values,
    )


@blueprint.post("/preview")
@web.allow("officer")
def preview() -> ResponseReturnValue:
    project, file = web.project(), _preview_file()
    if project.is_behind() or project.runner.progress.is_busy:
        raise SeisgisError("app_learning.behind")
    for earlier in file.parent.glob("*.parquet"):
        earlier.unlink()
    return errands.start("learning", then=url_for(".index"), file=file)


@blueprint.post("")
@web.allow("administrator")
def choose() -> ResponseReturnValue:
    accepts = "accept" in request.form
    if accepts and not (_has_preview() and request.form["accept"] == web.latest().name):
        raise SeisgisError("app_learning.look_first")
    web.project().change(learn=accepts)
    web.entered("app_learning.accepted" if accepts else "app_learning.went_back")
    return web.go(".index")


def _sample() -> pa.Table:
    run = web.manifest()
    ids = run["audit_ids"][: run["audit"]["drawn"]] if "audit" in run else []
    return buildings.in_results(web.latest(), ids, _AUDITED)


def _to_send(sample: pa.Table) -> list[str]:
    return [
        one["id"]
        for one in sample.to_pylist()
        if one["basis"] == "estimate" and one.get("case_step") not in ("assigned", *CLOSINGS)
    ]


@blueprint.get("/audit")
@web.allow("viewer")
def audit() -> ResponseReturnValue:
    sample = _sample()
    return render_template(
        "learning_audit.html",
        audit=web.manifest().get("audit"),
        size=web.project().settings().audit,
        to_send=_to_send(sample),
        percent=percent,
        **showing.page_of(sample),
    )


@blueprint.post("/audit")
@web.allow("administrator")
def draw() -> ResponseReturnValue:
    web.project().change(audit=request.form.get("drawn", type=int) or None)
    web.project().rerun_soon()
    return web.go(".audit")
