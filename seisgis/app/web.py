"""All that a screen needs of the shell."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TypeVar
from urllib.parse import urlsplit

from flask import abort, current_app, g, redirect, request, url_for
from werkzeug import Response

from seisgis.app.project import Project, manifest_of
from seisgis.app.site import Site
from seisgis.errors import SeisgisError, message
from seisgis.publish.phrasing import Words
from seisgis.schema.findings import Manifest
from seisgis.text.paths import from_home
from seisgis.wording import on_screen, subject

View = TypeVar("View", bound=Callable[..., object])
Role = Literal["anyone", "viewer", "officer", "administrator"]
Needs = Literal["nothing", "project", "results"]

FOR_A_TERMINAL = re.compile(
    r"(?<![a-z-])--[a-z]|\[[a-z_.]+\]|seisgis (check|run|data|cases|evaluate)\b|problems\.csv"
)


@dataclass(frozen=True)
class Access:
    role: Role
    needs: Needs


def allow(role: Role, *, needs: Needs = "results") -> Callable[[View], View]:
    """The least role that may use a route. A route that does not say is refused to everyone.

    Until what it `needs` is there, the planner is sent to the screen that makes it.
    """

    def declared(view: View) -> View:
        view.access = Access(role, needs)  # type: ignore[attr-defined]
        return view

    return declared


def access_to(endpoint: str | None) -> Access | None:
    return getattr(current_app.view_functions.get(endpoint or ""), "access", None)


def site() -> Site:
    return current_app.extensions["seisgis"]


def project() -> Project:
    return g.project


def latest() -> Path:
    """The newest run's folder, for a route that needs results."""
    return project().latest() or abort(404)


def manifest() -> Manifest:
    return manifest_of(latest())


class _ScreenWords(Words):
    def __call__(self, key: str, /, **values: object) -> str:
        return super().__call__(on_screen(key), **values)


def words() -> Words:
    """The visitor's language. Templates have it as ``t``."""
    return _ScreenWords(g.lang)


def told(error: SeisgisError) -> str:
    return message(error, g.lang, in_app=True)


def fix_of(problem: Mapping[str, Any]) -> str:
    """What to do on a screen about a row of ``problems.csv``, which is worded for a terminal."""
    own = subject("on_screen", g.lang)
    for group in own.values():
        if isinstance(group, dict) and isinstance(twin := group.get(problem["code"]), dict):
            return twin["fix"]
    return own["any_fix"] if FOR_A_TERMINAL.search(problem["fix"]) else problem["fix"]


def may(role: Role) -> bool:
    return role == "anyone" or bool(g.get("visit") and g.visit.account.may(role))


def by() -> str | None:
    """The account's name, for the register. Outside an office there is none."""
    return g.visit.account.name or None


def tell(text: str, kind: Literal["done", "warning", "error"] = "done") -> None:
    """Show a notice at the top of the visitor's next page."""
    g.visit.notices.append((kind, text))


def entered(key: str, /, **values: object) -> None:
    """Say what has been changed, and have the lists brought up to date."""
    project().rerun_soon()
    tell(words()(key, **values))


def warn(notices: Iterable[SeisgisError]) -> None:
    for notice in notices:
        tell(told(notice), "warning")


def go(endpoint: str, **values: object) -> Response:
    """End a POST by going to a page, so that a reload repeats nothing."""
    return redirect(url_for(endpoint, **values), 303)  # type: ignore[arg-type]


def back() -> Response:
    """End a POST by going to the page that it came from."""
    came = urlsplit(request.referrer or "")
    return redirect(own_path(f"{came.path}?{came.query}".rstrip("?")), 303)


def own_path(path: str) -> str:
    """The path if it is on this server, else the first page's."""
    is_own = path[:1] == "/" and path[1:2] not in ("/", "\\") and path.isprintable()
    return path if is_own else "/"


def server_path(typed: str) -> Path:
    """A path on the server, which only an administrator may name."""
    if not may("administrator"):
        abort(403)
    text = typed.strip().strip('"')  # as Windows copies a path
    if text.isprintable() and (path := Path(from_home(text))).is_absolute():
        return path
    raise SeisgisError("app.not_a_full_path", path=typed, example=Path.home() / "seisgis")
