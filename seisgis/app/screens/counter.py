"""Counter: an address as a citizen says it, and one page to hand over."""

from datetime import date

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue

from seisgis.app import desk, web
from seisgis.cases import dossier
from seisgis.publish import reasons, statements
from seisgis.publish.card import layout
from seisgis.publish.search import MOST_MATCHES
from seisgis.runs import provenance

blueprint = Blueprint("counter", __name__, url_prefix="/counter")


@blueprint.get("")
@web.allow("viewer")
def index() -> ResponseReturnValue:
    """Only the one exact match is answered at once: a neighbour's sheet would mislead."""
    run, t = desk.catalogue(), web.words()
    typed, id = request.args.get("q", "").strip(), request.args.get("id")
    matches = []
    if typed and not id and "none" not in request.args:
        lost, finder = desk.cases_without_building()
        found = run.find(typed)
        matches = [*zip(run.rows(found), found.values(), strict=True)]
        matches += [(lost.take([at]).to_pylist()[0], is_) for at, is_ in finder.find(typed).items()]
        matches.sort(key=lambda match: not match[1])
        if len(exact := [row for row, is_exact in matches if is_exact]) == 1:
            id = exact[0]["id"]
    case = (dossier.of(web.project().folder, run, id) or abort(404)) if id else None
    return render_template(
        "counter.html",
        typed_text=typed,
        matches=[] if case else matches,
        is_cut=len(matches) >= MOST_MATCHES,
        found=case,
        strays=run.strays.at(typed, case.building["address"] if case else None),
        sheet=case.owner_sheet(t.lang) if case else {},
        contact=layout.contact(web.project().settings().agency, t.lang),
        warnings=statements.warnings(run.manifest, t, briefly=True),
        changed_records=provenance.changed_since(run.manifest, "records"),
        is_invented=run.manifest.get("invented"),
        key_of_tag={tag: key for key, tag in reasons.TAGS.items()},
        today=date.today(),
    )
