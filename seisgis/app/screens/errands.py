"""Long work other than a run, in a process of its own. Each screen has one at a time."""

import json
import re
import shutil
import subprocess
import threading
import time
from contextlib import suppress
from pathlib import Path
from weakref import WeakKeyDictionary

from flask import Blueprint, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from seisgis.app import web
from seisgis.app.project import Project
from seisgis.app.runner import own_process
from seisgis.errors import SeisgisError, messages
from seisgis.wording import subject

blueprint = Blueprint("errands", __name__, url_prefix="/working")


class Errand:
    def __init__(self, task: dict[str, object], then: str, back: str, scratch: Path | None) -> None:
        self.task, self.then, self.back = task["task"], then, back
        self.typed, self.started = request.form.to_dict(), time.monotonic()
        self.error = messages(SeisgisError("app_errands.stopped"))
        self.is_cancelled, self.ended = False, threading.Event()
        self._process = own_process("errand", stdin=subprocess.PIPE)
        threading.Thread(target=self._follow, args=[task, scratch], daemon=True).start()

    @property
    def seconds(self) -> int:
        return round(time.monotonic() - self.started)

    def cancel(self) -> None:
        """Files are drafted before they take their place, so the earlier ones stay whole."""
        if not self.ended.is_set():
            self.is_cancelled = True
            self._process.kill()
            self.ended.wait()

    def _follow(self, task: dict[str, object], scratch: Path | None) -> None:
        with suppress(OSError, ValueError, LookupError, TypeError):
            said, _ = self._process.communicate(json.dumps(task, default=str))
            self.error = json.loads(said.splitlines()[-1])["error"]
        if scratch:
            shutil.rmtree(scratch, ignore_errors=True)
        self.ended.set()


_OF_PROJECT: WeakKeyDictionary[Project, dict[str, Errand]] = WeakKeyDictionary()


def _errands() -> dict[str, Errand]:
    return _OF_PROJECT.setdefault(web.project(), {})


def under_way(screen: str) -> bool:
    errand = _errands().get(screen)
    return errand is not None and not errand.ended.is_set()


def as_on_the_form(text: str) -> str:
    """A command's options in a message, by the names of the fields that stand for them."""
    fields = subject("app_errands", g.lang)["option"]
    return re.sub(r"--([a-z-]+)", lambda option: fields.get(option[1], option[0]), text)


blueprint.add_app_template_global(under_way)


def start(
    task: str,
    /,
    *,
    then: str,
    back: str | None = None,
    scratch: Path | None = None,
    **given: object,
) -> ResponseReturnValue:
    """Go to `then` once it is done, or `back` with the reason. `scratch` is then removed."""
    screen, project = str(request.blueprint), web.project()
    with project.lock:
        if under_way(screen):
            if scratch:
                shutil.rmtree(scratch, ignore_errors=True)
            raise SeisgisError("app_errands.one_at_a_time")
        whole = {"task": task, "folder": project.folder, **given}
        _errands()[screen] = Errand(whole, then, back or then, scratch)
    return web.go("errands.wait", screen=screen)


@blueprint.get("/<any(reports, quake, learning):screen>")
@web.allow("viewer")
def wait(screen: str) -> ResponseReturnValue:
    errand = _errands().get(screen)
    if errand and not errand.ended.is_set():
        return render_template("errand.html", errand=errand, screen=screen)
    if "X-Polling" in request.headers:  # the page then reloads, and is told the outcome
        return ""
    if not (errand := _errands().pop(screen, None)):
        return redirect(url_for(f"{screen}.index"))
    if not errand.error:
        return redirect(errand.then)
    if errand.is_cancelled:
        web.tell(web.words()("app_errands.cancelled"), "warning")
    else:
        web.tell(as_on_the_form(errand.error[g.lang]), "error")
    g.visit.typed = errand.typed
    return redirect(errand.back)


@blueprint.post("/<any(reports, quake, learning):screen>/cancel")
@web.allow("officer")
def cancel(screen: str) -> ResponseReturnValue:
    if errand := _errands().get(screen):
        errand.cancel()
    return web.go(".wait", screen=screen)
