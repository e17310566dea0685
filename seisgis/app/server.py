"""Putting the app together, and serving it."""

import logging
import mimetypes
import os
import pkgutil
import secrets
import socket
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import waitress
from flask import Flask, Response, g, send_from_directory
from flask_wtf import CSRFProtect
from werkzeug.local import LocalProxy

from seisgis.app import guard, screens, shell, uploads, web
from seisgis.app.repeats import Repeats
from seisgis.app.site import LOOPBACK, Site
from seisgis.errors import SeisgisError
from seisgis.inventory.read.limits import MOST_FILES

USUAL_PORT = 8765
_THREADS = 12
_MOST_TYPED_BYTES = 32 << 20  # a selection of a million ids
_BEHIND_A_PROXY = {"trusted_proxy": LOOPBACK, "trusted_proxy_headers": "x-forwarded-for"}


def create_app(site: Site) -> Flask:
    app = Flask("seisgis.app", static_folder=None)
    app.extensions["seisgis"] = site
    app.config.update(
        SECRET_KEY=secrets.token_bytes(32),
        SESSION_COOKIE_NAME=f"seisgis-{site.port}",  # cookies do not tell ports apart
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_COOKIE_SECURE=site.origin.startswith("https:"),
        PROVIDE_AUTOMATIC_OPTIONS=False,
        MAX_CONTENT_LENGTH=uploads.most_bytes(is_office=site.is_office),
        MAX_FORM_MEMORY_SIZE=_MOST_TYPED_BYTES,
        MAX_FORM_PARTS=MOST_FILES,
        WTF_CSRF_TIME_LIMIT=None,  # a form left open over lunch still works
    )
    app.jinja_options = {"trim_blocks": True, "lstrip_blocks": True}
    app.jinja_env.globals.update(
        shell.TEMPLATE_GLOBALS, t=LocalProxy(web.words), project=LocalProxy(lambda: g.project)
    )
    app.before_request(guard.admit)
    app.before_request(shell.lead_to_what_is_missing)
    CSRFProtect(app)
    Repeats(app)
    app.after_request(guard.protect)
    app.add_url_rule("/static/<path:filename>", "static", _static)
    found = pkgutil.iter_modules(screens.__path__, f"{screens.__name__}.")
    for module in (guard, shell, *(import_module(each.name) for each in found)):
        if hasattr(module, "blueprint"):
            app.register_blueprint(module.blueprint)
    return app


@web.allow("anyone", needs="nothing")
def _static(filename: str) -> Response:
    return send_from_directory("static", filename)


class Server:
    def __init__(self, folder: Path | None, *, host: str | None, port: int | None) -> None:
        self.site = site = Site(host)
        if site.is_office and not (folder and folder.is_dir() and site.open(folder).accounts.all()):
            raise SeisgisError("app.needs_accounts", folder=folder or "DIR")
        if site.public_url and not site.public_url.startswith(("https://", "http://")):
            raise SeisgisError("app.bad_public_url", url=site.public_url)
        listener = _listen(site.host, port)
        site.port = listener.getsockname()[1]
        if folder and site.open(folder).runner.is_behind:
            site.open(folder).rerun_soon()
        # Windows takes these from its registry, where other programs leave wrong ones.
        mimetypes.add_type("text/javascript", ".js")
        mimetypes.add_type("text/css", ".css")
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        self.app = create_app(site)
        self._waitress = waitress.create_server(
            self.app,
            sockets=[listener],
            threads=_THREADS,
            connection_limit=400,
            max_request_body_size=self.app.config["MAX_CONTENT_LENGTH"],
            ident="seisgis",
            **(_BEHIND_A_PROXY if site.public_url else {}),
        )

    @property
    def address(self) -> str:
        return f"{self.site.origin}/" + ("" if self.site.is_office else f"?token={self.site.token}")

    def serve(self) -> None:
        """Until the process is interrupted, or another thread calls `stop`."""
        try:
            self._waitress.run()
        finally:
            for project in self.site.opened.values():
                project.runner.cancel()

    def stop(self) -> None:
        self._waitress.task_dispatcher.shutdown()
        self._waitress.trigger.pull_trigger(
            lambda: waitress.wasyncore.close_all(self._waitress._map)
        )


def _listen(host: str, port: int | None) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    if port is None:
        with suppress(OSError):
            return socket.create_server((host, USUAL_PORT), family=family)
    try:
        return socket.create_server((host, port or 0), family=family)
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else error
        raise SeisgisError("app.cannot_listen", host=host, port=port or 0, reason=reason) from None
