"""Today: what is due, what came in, and what needs a look."""

from datetime import date

import pyarrow.compute as pc
from flask import Blueprint, g, render_template, request
from flask.typing import ResponseReturnValue

from seisgis.app import desk, showing, web
from seisgis.cases import batches, progress, register
from seisgis.publish import statements
from seisgis.runs.scheduled import read_status

_FEW, _PAGE = 8, 200

blueprint = Blueprint("today", __name__)
blueprint.add_app_template_global(desk.building_url)


@blueprint.before_app_request
def _warm() -> None:
    if request.endpoint == "shell.progress" and g.project and not g.project.runner.progress.is_busy:
        desk.warm()


@blueprint.get("/today")
@web.allow("viewer")
def index() -> ResponseReturnValue:
    desk.warm()
    folder, today, run = web.project().folder, date.today(), web.manifest()
    timeline = register.timeline(folder)
    cases = progress.summary(timeline, states := timeline.states(), today)
    due = register.due(folder, today) if cases["overdue"] or cases["due_soon"] else None
    result_count, results = batches.new_results(folder, today, _FEW)
    recent = batches.recent(folder, _FEW)
    lost = desk.cases_without_building()[0] if cases["events"] else None
    unmatched = []
    if lost is not None and lost.num_rows:
        is_open = pc.is_in(lost["id"], states.filter(states["is_open"])["id"])
        unmatched = lost.filter(is_open).to_pylist()
    named = [*(each.id for each in results), *(each.first_id for each in recent)]
    return render_template(
        "today.html",
        today=today,
        run=run,
        cases=cases,
        due=due.slice(0, _FEW).to_pylist() if due else [],
        results=results,
        result_count=result_count,
        recent=recent,
        places=desk.places(named) if named else {},
        unmatched=unmatched,
        warnings=statements.warnings(run, web.words(), briefly=True),
        changes=(found := run.get("changes")) and statements.changes(found, web.words()),
        scheduled=read_status(folder),
    )


@blueprint.get("/today/due")
@web.allow("viewer")
def due() -> ResponseReturnValue:
    page = showing.page_of(register.due(web.project().folder), _PAGE)
    return render_template("today_due.html", today=date.today(), **page)
