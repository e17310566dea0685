"""List and map. Both keep their filter in the address, under the same names."""

import math
from contextlib import suppress
from datetime import date
from functools import partial
from urllib.parse import quote, urlencode

from flask import Blueprint, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.datastructures import MultiDict

from seisgis.app import desk, showing, web
from seisgis.publish.catalogue import MOST_FOUND, SORTS, Query

PAGE_ROWS = 50
_FIRST_FACETS = ("risk_class", "action", "case_step")

blueprint = Blueprint("buildings", __name__, url_prefix="/buildings")


def query_in(given: MultiDict[str, str]) -> Query:
    """Options may be repeated, as a form sends them, or joined by commas, as the map has them."""
    options = {}
    for facet in desk.catalogue().facets("en"):
        wanted = ",".join(given.getlist(facet.name)).split(",")
        if codes := tuple(option.code for option in facet.options if option.code in wanted):
            options[facet.name] = codes
    box: tuple[float, ...] = ()
    with suppress(ValueError):
        edges = tuple(map(float, given.get("box", "").split(",")))
        box = edges if len(edges) == 4 and all(map(math.isfinite, edges)) else ()
    sort = given.get("sort", "")
    name = sort.removeprefix("-") if sort.removeprefix("-") in SORTS else SORTS[0]
    text = given.get("q", "").strip()
    return Query(options, given.get("area", ""), box, text, name, sort == f"-{name}")


def _named(query: Query) -> dict[str, str]:
    named = {name: ",".join(codes) for name, codes in query.options.items()}
    named |= {"area": query.area, "box": ",".join(map(str, query.box)), "q": query.text}
    named["sort"] = "-" * query.is_descending + query.sort
    return {
        name: value for name, value in named.items() if value and (name, value) != ("sort", "rank")
    }


def _address(named: dict[str, str], endpoint: str = ".index", **changes: object) -> str:
    kept = {name: value for name, value in (named | changes).items() if value}
    return f"{url_for(endpoint)}?{urlencode(kept, safe=',')}".rstrip("?")


@blueprint.get("")
@web.allow("viewer")
def index() -> ResponseReturnValue:
    run, query = desk.catalogue(), query_in(request.args)
    rows, is_cut = run.select(query)
    shown, pager = showing.paged(len(rows), PAGE_ROWS)
    named, facets = _named(query), run.facets(web.words().lang)
    offered = {
        facet.name: (facet, options)
        for facet in facets
        if len(options := [o for at, o in enumerate(facet.options) if run.is_used(facet, at)]) > 1
        or facet.name in query.options
    }
    return render_template(
        "buildings.html",
        run=run,
        query=query,
        named=named,
        link=partial(_address, named),
        rows=run.rows(rows[shown]),
        count=len(rows),
        undecided=run.undecided(query),
        cut_at=is_cut and MOST_FOUND,
        first_facets=[offered.pop(name) for name in _FIRST_FACETS if name in offered],
        more_facets=list(offered.values()),
        chosen=[facet for facet in facets if facet.name in query.options],
        today=date.today().isoformat(),
        **pager,
    )


@blueprint.get("/map")
@web.allow("viewer")
def on_map() -> ResponseReturnValue:
    run, named = desk.catalogue(), _named(query_in(request.args))
    keys = ["area", *(facet.name for facet in run.facets("en"))]
    named = {name: value for name, value in named.items() if name in keys}
    view = {name: request.args[name] for name in ("at", "id", "colour") if name in request.args}
    state = urlencode(named | view, safe=",/", quote_via=quote)
    has_map = "map.html" in run.manifest.get("files", {})
    page = url_for("shell.published", run=run.run.name, name="map.html")
    return render_template(
        "buildings_map.html",
        source=has_map and f"{page}#{state}",
        keys=keys,
        named=named,
        link=partial(_address, named),
    )


@blueprint.get("/count")
@web.allow("viewer")
def count() -> ResponseReturnValue:
    """For the bar above the map, which counts what the actions would get."""
    found = len(desk.catalogue().select(query_in(request.args))[0])
    return {"count": found, "text": web.words()("desk.buildings.matching", count=found)}
