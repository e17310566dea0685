"""A page of a long table, and a file of the project."""

from pathlib import Path
from typing import Any

import pyarrow as pa
from flask import abort, request, send_file
from werkzeug import Response

from seisgis.app import web

PAGE_ROWS = 25


def page_of(rows: pa.Table) -> dict[str, Any]:
    """The rows that the address asks for, or else the last ones, and what the pager needs."""
    last = max(1, -(-rows.num_rows // PAGE_ROWS))
    page = min(max(1, request.args.get("page", 1, type=int)), last)
    shown = rows.slice((page - 1) * PAGE_ROWS, PAGE_ROWS).to_pylist()
    return {"rows": shown, "page": page, "last_page": last}


def within_project(path: Path) -> Path:
    """A link may lead anywhere."""
    if not (path.resolve().is_relative_to(web.project().folder.resolve()) and path.is_file()):
        abort(404)
    return path


def download(path: Path, name: str) -> Response:
    return send_file(within_project(path), as_attachment=True, download_name=name)
