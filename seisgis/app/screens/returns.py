"""An engineer's return, or any table of events: previewed, and then added whole."""

import shutil
from collections import Counter
from datetime import date
from pathlib import Path

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from seisgis.app import desk, uploads, web
from seisgis.app.screens import batches as receipts
from seisgis.app.tray import Tray
from seisgis.cases import events
from seisgis.cases.importing import import_file
from seisgis.errors import SeisgisError

_SHOWN = 100

blueprint = Blueprint("returns", __name__, url_prefix="/returns")


def _file(tray: Tray) -> Path:
    return tray.folder / "sent" / str(tray.work("file"))


@blueprint.post("")
@web.allow("officer")
def upload() -> ResponseReturnValue:
    with uploads.received("file") as files:
        if len(files) > 1:
            raise SeisgisError("desk.returns.one_file")
        tray = Tray.new(file=files[0].name)
        _file(tray).parent.mkdir()
        shutil.move(files[0], _file(tray))
    return web.go(".preview", token=tray.token)


@blueprint.get("/<token>")
@web.allow("officer")
def preview(token: str) -> ResponseReturnValue:
    tray = Tray(token)
    if tray.receipt:
        return receipts.page(tray.receipt, "return")
    shared = {"tray": tray, "name": tray.work("file")}
    try:
        on = events.day(request.args.get("on"))
        plan = import_file(web.project().folder, _file(tray), dry_run=True, on=on)
    except SeisgisError as error:
        text = web.told(error).replace(str(_file(tray)), _file(tray).name)
        return render_template("returns.html", error=text, **shared)
    return render_template(
        "returns.html",
        plan=plan,
        day=on or date.today(),
        kinds=Counter(event.event for event in plan.events),
        events=plan.events[:_SHOWN],
        places=desk.places([event.id for event in plan.events[:_SHOWN]]),
        bad=[web.told(fault) for fault in plan.bad[:_SHOWN]],
        remarks=[web.told(notice) for notice in plan.notices[:_SHOWN]],
        **shared,
    )


@blueprint.post("/<token>")
@web.allow("officer")
def add(token: str) -> ResponseReturnValue:
    tray = Tray(token)
    with tray.held():
        if not tray.receipt:
            on, skips = events.day(request.form.get("on")), "skip_bad" in request.form
            plan = import_file(
                web.project().folder, _file(tray), skip_bad=skips, on=on, by=web.by()
            )
            skipped = SeisgisError(
                "desk.returns.skipped", count=len(plan.bad), rows=plan.bad[:_SHOWN]
            )
            tray.finish(plan.batch, [*plan.notices[:_SHOWN], *[skipped] * bool(plan.bad)])
            shutil.rmtree(_file(tray).parent, ignore_errors=True)  # it may name people
    return web.go(".preview", token=token)
