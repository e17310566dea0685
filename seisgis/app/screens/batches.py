"""What was entered together: its receipt, its documents, and taking it back."""

from pathlib import Path
from typing import Any

from flask import Blueprint, abort, render_template, request, send_from_directory
from flask.typing import ResponseReturnValue

from seisgis.app import desk, web
from seisgis.cases import batches, register

_SHOWN, _PAGE = 100, 50
_MOST_NUMBER = 2**60

blueprint = Blueprint("batches", __name__, url_prefix="/entries")


def documents_of(folder: Path, batch: int | None) -> Path:
    """Copies that logged nothing new are under 0."""
    return folder / "documents" / str(batch or 0)


def page(receipt: dict[str, Any], action: str | None = None) -> str:
    folder, batch = web.project().folder, receipt["batch"]
    summary, entries = batches.one(folder, batch, _SHOWN) if batch else (None, [])
    kept = sorted(documents_of(folder, batch).glob("*.zip")) if batch and not action else []
    return render_template(
        "batch.html",
        action=action,
        receipt=receipt,
        summary=summary,
        entries=entries,
        places=desk.places([entry.id for entry in entries]),
        file=receipt.get("file") or next((file.name for file in kept), None),
    )


@blueprint.get("")
@web.allow("viewer")
def index() -> ResponseReturnValue:
    before = min(abs(request.args.get("before", _MOST_NUMBER, int)), _MOST_NUMBER)
    recent = batches.recent(web.project().folder, _PAGE, before)
    places = desk.places([each.first_id for each in recent])
    return render_template("batches.html", recent=recent, places=places, most=_PAGE)


@blueprint.get("/<int:batch>")
@web.allow("viewer")
def show(batch: int) -> ResponseReturnValue:
    return page({"batch": batch, "notices": []}) if 0 < batch < _MOST_NUMBER else abort(404)


@blueprint.get("/<int:batch>/<name>")
@web.allow("viewer")
def download(batch: int, name: str) -> ResponseReturnValue:
    return send_from_directory(documents_of(web.project().folder, batch), name, as_attachment=True)


@blueprint.post("/<int:batch>/undo")
@web.allow("officer")
def undo(batch: int) -> ResponseReturnValue:
    numbers = register.undo_batch(web.project().folder, batch, by=web.by())
    web.entered("desk.batch.undone", count=len(numbers))
    return web.go(".show", batch=batch)
