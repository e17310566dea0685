"""Listing, notifying or assigning the chosen buildings: a review, and then a receipt."""

import tempfile
import threading
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl
from zipfile import ZIP_DEFLATED, ZipFile

from flask import Blueprint, abort, g, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug.datastructures import MultiDict

from seisgis.app import desk, web
from seisgis.app.screens import batches as receipts
from seisgis.app.screens.buildings import query_in
from seisgis.app.tray import Tray
from seisgis.cases import batches, register
from seisgis.cases.documents.issuing import Issued
from seisgis.errors import SeisgisError, explained
from seisgis.text.saving import rename

# At one go, since the server holds them in memory.
MOST = {"list": 50_000, "notify": 1000, "assign": 1000}
_SHOWN = 12
_SHORT_S = 3.0  # work that ends by then needs no page of progress

blueprint = Blueprint("actions", __name__, url_prefix="/act")


class _Work(threading.Thread):
    """It goes on if the tab is closed. A cancel before the last document logs nothing."""

    def __init__(self, tray: Tray) -> None:
        super().__init__(name="documents")
        self.tray, self.typed, self.by = tray, request.form.to_dict(), web.by()
        self.written = self.total = 0
        self.is_cancelled = False
        self.error: SeisgisError | None = None

    def watch(self, written: int, total: int) -> None:
        self.written, self.total = written, total
        if self.is_cancelled:
            raise SeisgisError("desk.act.cancelled")

    def run(self) -> None:
        try:
            _act(self)
        except Exception as fault:
            self.error = explained(fault)
        else:
            del _UNDER_WAY[self.tray.folder]

    def whole(self, name: str, default: int = 0) -> int:
        text = self.typed.get(name) or str(default)
        if not (text.isdecimal() and int(text)):
            raise SeisgisError("desk.act.not_a_count", text=text)
        return int(text)


_UNDER_WAY: dict[Path, _Work] = {}  # by tray; one that failed stays until that is told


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
    if (work := _UNDER_WAY.get(tray.folder)) and work.is_alive():
        return render_template("act_busy.html", work=work, token=token)
    if "X-Polling" in request.headers:  # the page then reloads, and is told the outcome
        return ""
    if (work := _UNDER_WAY.pop(tray.folder, None)) and work.error:
        web.tell(web.told(work.error), "warning" if work.is_cancelled else "error")
        g.visit.typed = work.typed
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
        work = _UNDER_WAY.get(tray.folder)
        if not (work and work.is_alive()) and not tray.receipt:
            work = _UNDER_WAY[tray.folder] = _Work(tray)
            work.start()
    if work:
        work.join(_SHORT_S)
    return web.go(".review", token=token)


@blueprint.post("/<token>/cancel")
@web.allow("officer")
def cancel(token: str) -> ResponseReturnValue:
    if work := _UNDER_WAY.get(Tray(token).folder):
        work.is_cancelled = True
        work.join(_SHORT_S)
    return web.go(".review", token=token)


def _act(work: _Work) -> None:
    from seisgis.cases.documents.letters import issue_letters
    from seisgis.cases.documents.packages import issue_packages

    tray, folder = work.tray, work.tray.project.folder
    action, ids = tray.work("action"), tray.work("ids")
    ids = ids[: work.whole("first", len(ids))]
    said: dict[str, Any] = {name: work.typed.get(name) for name in ("on", "due", "ref")}
    if action == "list":
        added = batches.list_buildings(folder, ids, by=work.by, **said)
        return tray.finish(added.batch, added.notices)
    said |= {"by": work.by, "watcher": work.watch}
    with tempfile.TemporaryDirectory(dir=tray.folder, ignore_cleanup_errors=True) as scratch:
        out = Path(scratch)
        if action == "notify":
            issued = issue_letters(folder, ids, out, kind=work.typed.get("kind", ""), **said)
        else:
            issued = issue_packages(folder, ids, out, size=work.whole("size"), **said)
        name = _zipped(folder, issued, out, work.by)
    return tray.finish(issued.batch, issued.notices, file=name)


def _zipped(folder: Path, issued: Issued, scratch: Path, by: str | None) -> str:
    """Events whose documents cannot be handed over are taken back."""
    target = receipts.documents_of(folder, issued.batch) / f"{issued.name}.zip"
    try:
        with ZipFile(scratch / target.name, "w", ZIP_DEFLATED) as archive:
            for file in issued.files:
                archive.write(file, file.name)
        target.parent.mkdir(parents=True, exist_ok=True)
        rename(scratch / target.name, target)
    except OSError:
        if issued.batch:
            register.undo_batch(folder, issued.batch, by=by)
        raise
    return target.name
