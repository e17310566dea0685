"""Listing, notifying or assigning the chosen buildings: a review, and then a receipt."""

import tempfile
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl
from zipfile import ZIP_DEFLATED, ZipFile

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug.datastructures import MultiDict

from seisgis.app import desk, web
from seisgis.app.screens import batches as receipts
from seisgis.app.screens.buildings import query_in
from seisgis.app.tray import Tray
from seisgis.cases import batches, register
from seisgis.cases.documents.issuing import Issued
from seisgis.errors import SeisgisError
from seisgis.runs.layout import rename

# At one go. Documents are written while the planner waits.
MOST = {"list": 50_000, "notify": 1000, "assign": 1000}
_SHOWN = 12

blueprint = Blueprint("actions", __name__, url_prefix="/act")


@blueprint.post("")
@web.allow("officer")
def choose() -> ResponseReturnValue:
    """The ids are fixed here, so that a rerun cannot change what was reviewed."""
    action, _, kind = request.form["do"].partition(":")
    if action not in MOST:
        abort(400)
    ids = list(dict.fromkeys(request.form.getlist("id")))
    count = len(ids)
    if request.form.get("scope") == "matching":
        run = desk.catalogue()
        rows = run.select(query_in(MultiDict(parse_qsl(request.form["query"]))))[0]
        ids, count = run.ids.take(rows[: MOST[action]]).to_pylist(), len(rows)
    elif request.form.get("scope") == "overdue":
        due = register.due(web.project().folder, within_days=-1)
        ids, count = due["id"].to_pylist(), due.num_rows
    elif batch := request.form.get("batch", type=int):
        entries = batches.one(web.project().folder, batch, MOST["list"])[1]
        ids = [entry.id for entry in entries if not entry.undone]
        count = len(ids)
    if not ids:
        raise SeisgisError("desk.act.none_chosen")
    tray = Tray.new(action=action, kind=kind or "notice", ids=ids[: MOST[action]], count=count)
    return web.go(".review", token=tray.token)


@blueprint.get("/<token>")
@web.allow("officer")
def review(token: str) -> ResponseReturnValue:
    tray = Tray(token)
    if tray.receipt:
        return receipts.page(tray.receipt, tray.work("action"))
    ids, settings = tray.work("ids"), web.project().settings()
    return render_template(
        "act.html",
        tray=tray,
        action=tray.work("action"),
        ids=ids,
        shown=ids[:_SHOWN],
        places=desk.places(ids[:_SHOWN]),
        settings=settings,
    )


@blueprint.post("/<token>")
@web.allow("officer")
def confirm(token: str) -> ResponseReturnValue:
    tray = Tray(token)
    with tray.held():
        if not tray.receipt:
            _act(tray)
    return web.go(".review", token=token)


def _act(tray: Tray) -> None:
    from seisgis.cases.documents.letters import issue_letters
    from seisgis.cases.documents.packages import issue_packages

    folder, action, ids = web.project().folder, tray.work("action"), tray.work("ids")
    ids = ids[: _whole("first", len(ids))]
    said: dict[str, Any] = {name: request.form.get(name) for name in ("on", "due", "ref")}
    if action == "list":
        added = batches.list_buildings(folder, ids, by=web.by(), **said)
        return tray.finish(added.batch, added.notices)
    with tempfile.TemporaryDirectory(dir=tray.folder, ignore_cleanup_errors=True) as scratch:
        out = Path(scratch)
        if action == "notify":
            issued = issue_letters(folder, ids, out, kind=request.form["kind"], by=web.by(), **said)
        else:
            issued = issue_packages(folder, ids, out, size=_whole("size"), by=web.by(), **said)
        name = _zipped(issued, out)
    notices = [
        SeisgisError("desk.act.no_agency") if notice.code == "documents.no_agency" else notice
        for notice in issued.notices
    ]
    return tray.finish(issued.batch, notices, file=name)


def _whole(name: str, default: int | None = None) -> int:
    number = request.form.get(name, type=int) if request.form.get(name) else default
    if not number or number < 1:
        raise SeisgisError("desk.act.not_a_count", text=request.form.get(name, ""))
    return number


def _zipped(issued: Issued, scratch: Path) -> str:
    """Events whose documents cannot be handed over are taken back."""
    target = receipts.documents_of(issued.batch) / f"{issued.files[0].stem}.zip"
    try:
        with ZipFile(scratch / target.name, "w", ZIP_DEFLATED) as archive:
            for file in issued.files:
                archive.write(file, file.name)
        target.parent.mkdir(parents=True, exist_ok=True)
        rename(scratch / target.name, target)
    except OSError:
        if issued.batch:
            register.undo_batch(web.project().folder, issued.batch, by=web.by())
        raise
    return target.name
