"""What every screen shares: the way in, navigation, runs, the published pages and failures."""

import secrets
from typing import Any
from urllib.parse import quote, urlencode

from flask import Blueprint, abort, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_wtf.csrf import CSRFError
from werkzeug import Response
from werkzeug.exceptions import HTTPException

from seisgis.app import guard, showing, uploads, web
from seisgis.app.project import manifest_of
from seisgis.app.runner import STEPS
from seisgis.errors import SeisgisError, explained
from seisgis.publish import palette
from seisgis.publish.totals import mostly_unknown
from seisgis.schema import stored
from seisgis.schema.cases import DUE_SOON_DAYS
from seisgis.wording import LANGUAGES, say, subject

# The blueprints in the navigation, in order. Each leads to its route `index`.
SCREENS = (
    *("today", "buildings", "problems", "reports", "counter", "quake", "learning"),
    *("imports", "shell", "settings"),
)
_LONGEST_TYPED = 10_000

blueprint = Blueprint("shell", __name__)


def lead_to_what_is_missing() -> ResponseReturnValue | None:
    access = web.access_to(request.endpoint)
    if access is None or access.needs == "nothing":
        return None
    if g.project is None:
        return web.go("start.index")
    if access.needs == "results" and not g.project.latest():
        return web.go("shell.home")
    return None


def _leads_somewhere(endpoint: str) -> bool:
    access = web.access_to(endpoint)
    if not (access and g.project and web.may(access.role)):
        return False
    return access.needs != "results" or g.project.latest() is not None


def _notices() -> list[tuple[str, str]]:
    if not g.visit or "X-Polling" in request.headers:
        return []
    notices = g.visit.notices
    if g.project and web.may("administrator"):
        notices += [("warning", web.told(notice)) for notice in g.project.untold]
        g.project.untold.clear()
    return [notices.pop(0) for _ in list(notices)]


def _typed() -> dict[str, str]:
    """What a refused form held, for the one page that follows."""
    if "typed" not in g:
        g.typed = g.visit.typed if g.visit else {}
        if g.visit:
            g.visit.typed = {}
    return g.typed


def _this_page(**changes: object) -> str:
    query = request.args.to_dict(flat=False) | {name: [value] for name, value in changes.items()}
    page = web.own_path(quote(request.path)) if request.method in guard.READING else "/"
    return f"{page}?{urlencode(query, doseq=True)}"


def _in_other_language() -> tuple[str, str]:
    other = next(lang for lang in LANGUAGES if lang != g.lang)
    return other, _this_page(lang=other)


TEMPLATE_GLOBALS: dict[str, Any] = {
    "say": say,  # for sentences that format their own numbers
    "may": web.may,
    "site": web.site,
    "palette": palette,
    "once": lambda: secrets.token_urlsafe(9),
    "notices": _notices,
    "typed": _typed,
    "this_page": _this_page,
    "other_language": _in_other_language,
    "screens": lambda: [name for name in SCREENS if _leads_somewhere(f"{name}.index")],
    "STEPS": STEPS,
    "DUE_SOON_DAYS": DUE_SOON_DAYS,
}


@blueprint.get("/")
@web.allow("viewer", needs="project")
def home() -> ResponseReturnValue:
    is_busy = web.project().runner.progress.is_busy
    wanted = "today" if web.project().latest() else "shell" if is_busy else "imports"
    return web.go(f"{wanted}.index" if _leads_somewhere(f"{wanted}.index") else "shell.index")


@blueprint.get("/run")
@web.allow("viewer", needs="project")
def index() -> ResponseReturnValue:
    run = web.project().manifest()
    is_vague = run and mostly_unknown(
        run["classes"]["too_little_known"], sum(run["classes"].values())
    )
    return render_template("run.html", run=run, is_vague=is_vague, cause=stored.cause_in_words)


@blueprint.post("/run")
@web.allow("officer", needs="project")
def start() -> ResponseReturnValue:
    if not web.project().settings().inventory:
        raise SeisgisError("app.run.no_inventory")
    web.project().runner.start()
    return web.go("shell.index")


@blueprint.post("/run/cancel")
@web.allow("officer", needs="project")
def cancel() -> ResponseReturnValue:
    web.project().runner.cancel()
    return web.back()


@blueprint.get("/run/progress")
@web.allow("viewer", needs="project")
def progress() -> ResponseReturnValue:
    return render_template("progress.html")


@blueprint.get("/results/<path:name>")
@web.allow("viewer")
def result(name: str) -> ResponseReturnValue:
    """A file of the newest run, at an address from which a map keeps to that one run's data."""
    return redirect(url_for(".published", run=web.latest().name, name=name))


@blueprint.get("/runs/<run>/<path:name>")
@web.allow("viewer")
def published(run: str, name: str) -> ResponseReturnValue:
    runs = {each.name: each for each in (web.latest(), *stored.kept_runs(web.project().folder))}
    if run not in runs or name not in manifest_of(runs[run]).get("files", {}):
        abort(404)
    response = showing.published(runs[run] / name)
    response.headers["Cache-Control"] = "private, no-cache"
    return response


@blueprint.get("/colours.css")
@web.allow("anyone", needs="nothing")
def colours() -> ResponseReturnValue:
    return Response(render_template("colours.css"), mimetype="text/css")


@blueprint.app_errorhandler(HTTPException)
def refused(error: HTTPException) -> ResponseReturnValue:
    code = "stale" if isinstance(error, CSRFError) else str(error.code)
    code = code if code in subject("app", "en")["failed"] else "400"
    most_bytes = uploads.most_bytes(is_office=web.site().is_office)
    text = web.words()(f"app.failed.{code}", gigabytes=most_bytes >> 30)
    return render_template("failed.html", text=text), error.code or 400


@blueprint.app_errorhandler(Exception)
def failed(fault: Exception) -> ResponseReturnValue:
    """A refused form comes back as it was typed, under the reason."""
    error = explained(fault)
    if error.code == "job.our_fault":
        return render_template("failed.html", text=web.told(error)), 500
    if request.method in guard.READING or not g.visit:
        return render_template("failed.html", text=web.told(error)), 409
    web.tell(web.told(error), "error")
    g.is_refused = True
    g.visit.typed = {
        name: value[:_LONGEST_TYPED]
        for name, value in request.form.items()
        if "password" not in name
    }
    return web.back()
