"""Who may ask for what. Every request passes `admit` first, and is refused unless it is allowed."""

import math
import secrets
import time
from contextlib import suppress

from flask import Blueprint, abort, g, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue
from werkzeug import Response

from seisgis.app import web
from seisgis.app.accounts import Account
from seisgis.app.site import Visit
from seisgis.errors import SeisgisError
from seisgis.wording import LANGUAGES, say

READING = ("GET", "HEAD")
_OWNER = Account("", "administrator")  # whoever started the app, and so has its token
_IDLE_S = 12 * 3600
_MOST_LOGIN_BYTES = 10_000
_OWN_PAGES = (
    "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; "
    "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'self'"
)

blueprint = Blueprint("guard", __name__)


def admit() -> ResponseReturnValue | None:
    site = web.site()
    g.project, g.visit = site.project, None
    _choose_language()
    if not site.answers_to(request.headers.get("Host", "")):
        return _refusal("host", 400)
    if _is_from_elsewhere():
        return _refusal("origin", 403)
    g.visit = _visit()
    if not site.is_office and request.method == "GET" and _has_token():
        if not g.visit:
            _begin(_OWNER)
        return redirect(web.own_path(request.path), 303)  # takes the token out of the address
    access = web.access_to(request.endpoint)
    if g.visit is None:
        return _admit_stranger(access)
    # A form that was drawn for one project must not change another.
    if session.get("project") != (opened := g.project and g.project.key):
        session["project"] = opened
        session.pop("csrf_token", None)
    if not (request.routing_exception or (access and web.may(access.role))):
        abort(403)
    return None


def _admit_stranger(access: web.Access | None) -> ResponseReturnValue | None:
    if not web.site().is_office:
        return _refusal("session", 403)
    if access and access.role == "anyone":
        request.max_content_length = _MOST_LOGIN_BYTES
        return None
    if request.method in READING:
        return redirect(url_for("guard.login", next=request.full_path.rstrip("?")), 303)
    return _refusal("signed_out", 403)


def protect(response: Response) -> Response:
    response.headers.setdefault("Content-Security-Policy", _OWN_PAGES)
    response.headers.setdefault("Cache-Control", "no-store")
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Referrer-Policy"] = "same-origin"
    response.headers["Cross-Origin-Resource-Policy"] = "same-origin"
    return response


def _refusal(reason: str, status: int) -> Response:
    text = "\n\n".join(say(f"app.refused.{reason}", lang) for lang in LANGUAGES)
    return Response(text, status, mimetype="text/plain")


def _choose_language() -> None:
    if request.args.get("lang") in LANGUAGES:
        session["lang"] = request.args["lang"]
    g.lang = session.get("lang", LANGUAGES[0])


def _is_from_elsewhere() -> bool:
    """Another site may link to a page, but may neither read one nor send a form."""
    headers, public = request.headers, web.site().public_url
    own = web.site().origin if public else f"http://{headers['Host']}".lower()
    is_link = request.method == "GET" and headers.get("Sec-Fetch-Dest") == "document"
    is_foreign = headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
    return headers.get("Origin", own).lower() != own or (is_foreign and not is_link)


def _has_token() -> bool:
    given = request.args.get("token", "").encode("utf-8", "replace")
    return secrets.compare_digest(given, web.site().token.encode("ascii"))


def _visit() -> Visit | None:
    site = web.site()
    visit = site.visits.get(session.get("visit", ""))
    if visit and site.is_office:
        now = g.project.accounts.named(visit.account.name)
        is_same = now and now.password_hash == visit.account.password_hash
        if not is_same or time.time() - visit.last_seen > _IDLE_S:
            site.visits.pop(session["visit"], None)
            return None
        visit.account, visit.last_seen = now, time.time()
    return visit


def _begin(account: Account) -> None:
    lang = session.get("lang")
    with suppress(SeisgisError):
        lang = lang or (g.project and g.project.settings().lang)
    session.clear()
    session.update(visit=secrets.token_urlsafe(32), lang=lang or g.lang)
    web.site().visits[session["visit"]] = Visit(account)


@blueprint.route("/login", methods=["GET", "POST"])
@web.allow("anyone", needs="nothing")
def login() -> ResponseReturnValue:
    site, t = web.site(), web.words()
    if not site.is_office:
        return web.go("shell.home")
    if request.method in READING:
        return render_template("login.html")
    name, address = request.form.get("name", ""), request.remote_addr or ""
    if wait_s := math.ceil(site.tries.begin(name, address)):
        page = render_template("login.html", error=t("app.login.wait", seconds=wait_s))
        return page, 429, {"Retry-After": str(wait_s)}
    account = web.project().accounts.verified(name, request.form.get("password", ""))
    if account is None:
        return render_template("login.html", error=t("app.login.wrong")), 403
    site.tries.forgiven(name, address)
    _begin(account)
    return redirect(web.own_path(request.args.get("next", "")), 303)


@blueprint.post("/logout")
@web.allow("viewer", needs="nothing")
def logout() -> ResponseReturnValue:
    if web.site().is_office:
        web.site().visits.pop(session.pop("visit"), None)
    return web.go("shell.home")
