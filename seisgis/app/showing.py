"""A page of a long table, and a file of the project."""

from pathlib import Path
from typing import Any

import pyarrow as pa
from flask import abort, request, send_file
from werkzeug import Response

from seisgis.app import web

PAGE_ROWS = 25


def paged(count: int, size: int) -> tuple[slice, dict[str, Any]]:
    """The rows that the address asks for, or else the last ones, and what the pager needs."""
    last = max(1, -(-count // size))
    page = min(max(1, request.args.get("page", 1, type=int)), last)
    return slice((page - 1) * size, page * size), {"page": page, "last_page": last}


def page_of(rows: pa.Table, size: int = PAGE_ROWS) -> dict[str, Any]:
    shown, pager = paged(rows.num_rows, size)
    return {"rows": rows[shown].to_pylist(), **pager}


def within_project(path: Path) -> Path:
    """A link may lead anywhere."""
    if not (path.resolve().is_relative_to(web.project().folder.resolve()) and path.is_file()):
        abort(404)
    return path


def download(path: Path, name: str) -> Response:
    return send_file(within_project(path), as_attachment=True, download_name=name)


def published(path: Path) -> Response:
    response = send_file(within_project(path))
    # These pages hold their own scripts, and the map loads base tiles.
    response.headers["Content-Security-Policy"] = "frame-ancestors 'self'; form-action 'self'"
    return response
