"""Learning: whether engineers' scores would better the estimates, who would move, and the audit."""

import json
import shutil
import tempfile
from datetime import date
from functools import lru_cache
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from flask import Blueprint, abort, render_template, request, url_for
from flask.typing import ResponseReturnValue

from seisgis.app import showing, web
from seisgis.app.project import manifest_of
from seisgis.app.screens import errands
from seisgis.cases import buildings, register
from seisgis.cases.documents.packages import issue_packages
from seisgis.errors import SeisgisError
from seisgis.evaluate.learning.teaching import FEWEST_SCORES
from seisgis.publish.phrasing import percent

_AUDITED = ("id", "name", "address", "town", "risk_class", "basis", "status", "case_step")

blueprint = Blueprint("learning", __name__, url_prefix="/learning")


def _preview_file() -> Path:
    return web.project().layout.private / "learning" / f"{web.latest().name}.parquet"


@lru_cache(maxsize=1)
def _preview(file: Path) -> tuple[dict[str, Any], pa.Table]:
    """The totals, and the buildings whose class would change, the most urgent first."""
    with pq.ParquetFile(file) as stored:
        rows = stored.read()
    changes = json.loads(rows.schema.metadata[b"changes"])
    moved = rows.filter(pc.field("class_before") != pc.field("class_after"))
    return changes, moved


def _has_preview() -> bool:
    return _preview_file().is_file() and not web.project().runner.is_behind


@blueprint.get("")
@web.allow("viewer")
def index() -> ResponseReturnValue:
    values: dict[str, object] = {}
    if _has_preview():
        changes, moved = _preview(_preview_file())
        values = {"changes": changes, **showing.page_of(moved)}
    return render_template(
        "learning.html",
        learning=manifest_of(web.latest()).get("learning", {}),
        is_on=web.project().settings().learn,
        fewest=FEWEST_SCORES,
        percent=percent,
        **values,
    )


@blueprint.post("/preview")
@web.allow("officer")
def preview() -> ResponseReturnValue:
    runner, file = web.project().runner, _preview_file()
    if runner.is_behind or runner.progress.is_busy:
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
    web.project().rerun_soon()
    web.tell(web.words()("app_learning.accepted" if accepts else "app_learning.went_back"))
    return web.go(".index")


def _sample() -> pa.Table:
    run = manifest_of(web.latest())
    ids = run["audit_ids"][: run["audit"]["drawn"]] if "audit" in run else []
    return buildings.in_results(web.latest(), ids, _AUDITED)


def _to_send(sample: pa.Table) -> list[str]:
    return [
        one["id"]
        for one in sample.to_pylist()
        if one["basis"] == "estimate" and one["status"] not in ("retrofitted", "demolished")
    ]


def _packages() -> Path:
    return web.project().folder / "audit"


@blueprint.get("/audit")
@web.allow("viewer")
def audit() -> ResponseReturnValue:
    sample = _sample()
    return render_template(
        "learning_audit.html",
        audit=manifest_of(web.latest()).get("audit"),
        size=web.project().settings().audit,
        to_send=len(_to_send(sample)),
        issued=sorted((file.stem for file in _packages().glob("*.zip")), reverse=True),
        percent=percent,
        **showing.page_of(sample),
    )


@blueprint.post("/audit")
@web.allow("administrator")
def draw() -> ResponseReturnValue:
    web.project().change(audit=request.form.get("drawn", type=int) or None)
    web.project().rerun_soon()
    return web.go(".audit")


@blueprint.post("/audit/packages")
@web.allow("officer")
def issue() -> ResponseReturnValue:
    project, size = web.project(), request.form.get("size", 0, type=int)
    with tempfile.TemporaryDirectory(dir=project.layout.private) as scratch:
        ids, out = _to_send(_sample()), Path(scratch)
        issued = issue_packages(project.folder, ids, out, size=size, by=web.by())
        name = f"{date.today()}_{issued.batch or 0}"
        shutil.make_archive(str(_packages() / name), "zip", out)
    for notice in issued.notices:
        web.tell(web.told(notice), "warning")
    web.tell(web.words()("app_learning.issued", count=len(issued.ids)))
    project.rerun_soon()
    return web.go(".audit")


@blueprint.get("/audit/packages/<name>.zip")
@web.allow("viewer")
def packages(name: str) -> ResponseReturnValue:
    return showing.download(_issued(name), f"audit-{name}.zip")


def _issued(name: str) -> Path:
    return next((file for file in _packages().glob("*.zip") if file.stem == name), None) or abort(
        404
    )


@blueprint.post("/audit/packages/<name>/undo")
@web.allow("officer")
def undo(name: str) -> ResponseReturnValue:
    file, batch = _issued(name), name.rpartition("_")[2]
    if batch.isdecimal() and int(batch):
        register.undo_batch(web.project().folder, int(batch), by=web.by())
    file.unlink()
    web.project().rerun_soon()
    web.tell(web.words()("app_learning.taken_back"))
    return web.go(".audit")
