"""What the casework screens share: the newest run's catalogue, and buildings' addresses."""

import gc
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode

import pyarrow as pa
from flask import g

from seisgis.app import web
from seisgis.cases import dossier, register
from seisgis.errors import SeisgisError
from seisgis.publish.catalogue import Catalogue
from seisgis.publish.search import Finder
from seisgis.schema import stored


class _Kept:
    """Only one run's, since a million buildings take a third of the server's memory."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._made: tuple[object, Catalogue] | None = None
        self._lost: tuple[object, pa.Table, Finder] | None = None
        self._warmed: Path | None = None

    def catalogue(self, folder: Path) -> Catalogue:
        with self._lock:  # first, so that a request that has waited asks for no older run
            run = stored.find_run(folder)
            key = (run, (run / stored.BUILDINGS).stat().st_mtime_ns)
            if self._made is None or self._made[0] != key:
                self._made = None
                gc.collect()  # templates leave cycles that would keep the old one
                pa.default_memory_pool().release_unused()
                self._made = (key, Catalogue(run))
            return self._made[1]

    def warm(self, folder: Path, run: Path) -> None:
        def prepare() -> None:
            with suppress(OSError, SeisgisError, pa.ArrowException):  # a page will say so
                self.catalogue(folder).find("")

        if run != self._warmed:
            self._warmed = run
            threading.Thread(target=prepare, name="catalogue").start()

    def lost(self, folder: Path, run: Catalogue) -> tuple[pa.Table, Finder]:
        key, lost = (run.run, register.revision(folder)), self._lost
        if lost is None or lost[0] != key:
            places = dossier.without_building(folder, run)
            lost = self._lost = (key, places, Finder([places]))
        return lost[1:]


_KEPT = _Kept()


def catalogue() -> Catalogue:
    """The same one throughout a request."""
    if "catalogue" not in g:
        g.catalogue = _KEPT.catalogue(web.project().folder)
    return g.catalogue


def warm() -> None:
    """Start on a new run's catalogue before a screen needs it."""
    if run := web.project().latest():
        _KEPT.warm(web.project().folder, run)


def cases_without_building() -> tuple[pa.Table, Finder]:
    return _KEPT.lost(web.project().folder, catalogue())


def places(ids: list[str]) -> dict[str, dict[str, Any]]:
    """A few buildings as a list shows them, by id. One that the inventory lacks is left out."""
    run = catalogue()
    rows = (row for row in map(run.row_of, ids) if row is not None)
    return {row["id"]: row for row in run.rows(rows)}


def building_url(id: str) -> str:
    """Browsers and proxies rewrite dots and slashes in a path, so such ids go in the query."""
    if id.strip(".") and id.isprintable() and not {"/", "\\"} & set(id):
        return f"/building/{quote(id, safe='')}"
    return f"/building?{urlencode({'id': id})}"
