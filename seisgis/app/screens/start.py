"""Start: open a recent project, make one, or try the demo."""

from pathlib import Path

import platformdirs
from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue

from seisgis.app import site, uploads, web
from seisgis.demo import DEMO_INVENTORY, DEMO_SETTINGS
from seisgis.errors import SeisgisError
from seisgis.runs.layout import PRIVATE, SETTINGS

blueprint = Blueprint("start", __name__, url_prefix="/start")


@blueprint.before_request
def _only_on_ones_own_computer() -> None:
    """An office's accounts are those of one project."""
    if web.site().is_office:
        abort(404)


def _home() -> Path:
    return platformdirs.user_documents_path() / "seisgis"


@blueprint.get("")
@web.allow("administrator", needs="nothing")
def index() -> ResponseReturnValue:
    return render_template("start.html", recent=site.recent(), home=_home())


@blueprint.post("/new")
@web.allow("administrator", needs="nothing")
def new() -> ResponseReturnValue:
    name, parent = request.form["name"].strip(), request.form.get("parent", "").strip()
    if not name:
        raise SeisgisError("app.start.no_name")
    folder = (web.server_path(parent) if parent else _home()) / uploads.safe_name(
        name.replace("/", "-").replace("\\", "-")
    )
    if folder.exists() and any(folder.iterdir()):
        raise SeisgisError("app.start.taken", folder=folder)
    web.site().open(folder).change(lang=web.words().lang)
    return web.go("shell.home")


@blueprint.post("/open")
@web.allow("administrator", needs="nothing")
def open_folder() -> ResponseReturnValue:
    folder = web.server_path(request.form["folder"])
    if not any((folder / name).exists() for name in (SETTINGS, PRIVATE, "runs")):
        raise SeisgisError("app.start.no_project", folder=folder)
    project = web.site().open(folder)
    if project.runner.is_behind:
        project.rerun_soon()
    return web.go("shell.home")


@blueprint.post("/demo")
@web.allow("administrator", needs="nothing")
def try_demo() -> ResponseReturnValue:
    project = web.site().open(_home() / "seisgis-demo")
    if not project.settings().inventory:
        project.change(inventory=DEMO_INVENTORY, lang=web.words().lang, **DEMO_SETTINGS)
    if not project.latest():
        project.runner.start()
    return web.go("shell.home")
