"""Import: drop files, see how each is read, correct it, and run."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue

from seisgis.app import uploads, web
from seisgis.app.shelf import ROLES, Entry, Shelf
from seisgis.errors import SeisgisError
from seisgis.inventory import inspection, roles
from seisgis.inventory.preview import Preview, corrected
from seisgis.inventory.read import choices, headings
from seisgis.inventory.read.values import fields
from seisgis.publish.phrasing import percent
from seisgis.settings import ReadOptions
from seisgis.tables import places
from seisgis.wording import subject

_USUAL_FIELDS = (
    *("id", "address", "x", "y", "coordinates", "year_built", "permit_year", "age", "structure"),
    *("storeys", "height_m", "use", "floor_area_m2", "hazard_tag", "name"),
)
_CONSTANTS = ("hazard_tag", "ownership", "use", "structure")
_ENCODINGS = {"cp950": "Big5", "utf-8": "UTF-8", "utf-8-sig": "UTF-8", "utf-16": "UTF-16"}
# These problems are put as questions, with their answers to hand.
_ASKED = ("values.age_needs_year",)

blueprint = Blueprint("imports", __name__, url_prefix="/import")


def _field_name(name: str) -> str:
    t = web.words()
    return subject("imports", t.lang)["field"].get(name) or t(f"columns.{name}")


def _label(name: str, label: str | None) -> str:
    t = web.words()
    if label in ("yes", "no"):
        return t.term(name, label == "yes")
    return t.term(name, label) if label in (None, *fields.labels_of(name)) else str(label)


def _system_name(crs: str) -> str:
    return subject("imports", web.words().lang)["system"].get(crs.removeprefix("EPSG:"), crs[:40])


def _choices(usual: Iterable[str], chosen: str | None) -> list[tuple[str, str]]:
    """A settings file may hold one that the list lacks."""
    return [(each, _ENCODINGS.get(each, each)) for each in dict.fromkeys([*usual, chosen]) if each]


def _problems(shown: Preview) -> list[dict[str, Any]]:
    found = inspection.kinds(shown.found.problems, web.words().lang) if shown.found else []
    return [each | {"fix": web.fix_of(each)} for each in found if each["key"] not in _ASKED]


def _needs_year(shown: Preview) -> bool:
    return bool(shown.found and _ASKED[0] in shown.found.problems["key"].unique().to_pylist())


@blueprint.context_processor
def _wording() -> dict[str, Any]:
    return {
        "field_name": _field_name,
        "label": _label,
        "labels_of": fields.labels_of,
        "reason": web.told,
        "problems_of": _problems,
        "needs_year": _needs_year,
        "may_be_tags": roles.may_be_tags,
        "system_name": _system_name,
        "choices": _choices,
        "percent": percent,
        "ROLES": ROLES,
        "ENCODINGS": _ENCODINGS,
    }


@contextmanager
def _changing() -> Iterator[Shelf]:
    with web.project().shelf_lock:
        yield Shelf(web.project())


def _entry(shelf: Shelf, key: str) -> Entry:
    if entry := shelf.find(key):
        return entry
    raise SeisgisError("imports.gone")


def _in_use(shelf: Shelf, key: str) -> Entry:
    if (entry := _entry(shelf, key)).role is None:
        raise SeisgisError("imports.gone")
    return entry


@blueprint.get("")
@web.allow("officer", needs="project")
def index() -> ResponseReturnValue:
    shelf = Shelf(web.project())
    addresses = shelf.settings.addresses
    inventory = [shelf.preview(entry) for entry in shelf.used("inventory")]
    joins = {entry.path: shelf.preview(entry) for entry in shelf.used("join")}
    is_known = inventory and not any(each.error for each in inventory)
    unmatchable = [
        path
        for path, shown in joins.items()
        if is_known and not roles.can_match(shown, inventory, has_address_points=bool(addresses))
    ]
    helping = {path: shown for path, shown in joins.items() if path not in unmatchable}
    return render_template(
        "imports.html",
        shelf=shelf,
        unmatchable=unmatchable,
        again=[each for each in shelf.earlier() if each.key == request.args.get("again")],
        gaps=roles.gaps(inventory, helping, addresses),
        counties=places.townships()["county"].unique().to_pylist(),
    )


@blueprint.post("/files")
@web.allow("officer", needs="project")
def upload() -> ResponseReturnValue:
    with uploads.received("files") as files, _changing() as shelf:
        if added := shelf.receive(files):
            _tell_added(added)
    return web.go(".index")


@blueprint.post("/path")
@web.allow("administrator", needs="project")
def link() -> ResponseReturnValue:
    entry = Entry(web.server_path(request.form["path"]))
    with _changing() as shelf:
        if not shelf.is_readable(entry):
            raise shelf.preview(entry).error or SeisgisError("imports.gone")
        if all(entry.path != each.path for each in shelf.used()):
            same = [each for each in shelf.twins(entry) if each.path.name == entry.path.name]
            if same:
                _replace(shelf, same[0], entry)
            else:
                _tell_added(shelf.add([entry]))
    return web.go(".index")


@blueprint.post("/files/<key>/use")
@web.allow("officer", needs="project")
def use(key: str) -> ResponseReturnValue:
    with _changing() as shelf:
        entry = _entry(shelf, key)
        if entry.role is None and (old := request.form.get("instead_of")):
            _replace(shelf, _in_use(shelf, old), entry)
        elif entry.role is None:
            _tell_added(shelf.add([entry]))
    return web.go(".index")


def _tell_added(entries: list[Entry]) -> None:
    t, names = web.words(), [entry.path.name for entry in entries]
    if len(names) > 2:
        names = [t("imports.and_more", name=names[0], count=len(names) - 1)]
    web.tell(t("imports.added", names=t.listed(names)))


def _replace(shelf: Shelf, old: Entry, new: Entry) -> None:
    t, before = web.words(), shelf.preview(old)
    after = shelf.preview(shelf.replace(old, new))
    names = {"old": old.path.name, "new": new.path.name}
    web.tell(t("imports.replaced", **names, before=before.rows, after=after.rows))
    if lost := sorted(before.fields - after.fields):
        web.tell(t("imports.lost", names=t.listed(map(_field_name, lost))), "warning")
    if after.has("age") and (year := shelf.settings.age_as_of):
        web.tell(t("imports.ages_as_before", year=str(year)), "warning")


@blueprint.post("/files/<key>/remove")
@web.allow("officer", needs="project")
def remove(key: str) -> ResponseReturnValue:
    with _changing() as shelf:
        entry = _entry(shelf, key)
        shelf.remove(entry)
    if entry.role:
        web.tell(web.words()("imports.removed", name=entry.path.name))
    return web.go(".index")


@blueprint.post("/files/<key>/role")
@web.allow("officer", needs="project")
def set_role(key: str) -> ResponseReturnValue:
    role = next((each for each in ROLES if each == request.form["role"]), None) or abort(400)
    with _changing() as shelf:
        shelf.set_role(_in_use(shelf, key), role)
    return web.go(".index", _anchor=f"file-{key}")


@blueprint.post("/files/<key>/offer")
@web.allow("officer", needs="project")
def accept(key: str) -> ResponseReturnValue:
    columns = {k.removeprefix("as:"): v for k, v in request.form.items() if k.startswith("as:")}
    with _changing() as shelf:
        entry = _in_use(shelf, key)
        if not shelf.preview(entry).headings.issuperset(columns.values()):
            raise SeisgisError("imports.gone")
        if declined := request.form.get("decline"):
            columns = {declined: ""}
        shelf.correct(entry, column=shelf.table(entry).column | columns)
    return web.go(".index", _anchor=f"file-{key}")


@blueprint.get("/files/<key>")
@web.allow("officer", needs="project")
def file(key: str) -> ResponseReturnValue:
    shelf = Shelf(web.project())
    entry = shelf.find(key)
    if entry is None or entry.role is None:  # as after Back from replacing it
        return web.go(".index")
    table = shelf.table(entry)
    return render_template(
        "imports_file.html",
        entry=entry,
        shown=shelf.preview(entry),
        table=table,
        usual=_USUAL_FIELDS,
        rare=[name for name in headings.fields() if name not in _USUAL_FIELDS],
        constants=_CONSTANTS,
        systems=[f"EPSG:{code}" for code in subject("imports", "en")["system"]],
    )


@blueprint.post("/files/<key>")
@web.allow("officer", needs="project")
def correct(key: str) -> ResponseReturnValue:
    with _changing() as shelf:
        entry = _in_use(shelf, key)
        if "reset" in request.form:
            shelf.correct(entry, column={}, values={}, crs=None, set={})
        else:
            table, shown = shelf.table(entry), shelf.preview(entry)
            wanted = dict(_answers("column", [each.name for each in shown.columns]))
            values = {name: dict(codes) for name, codes in table.values.items()}
            for (name, text), meaning in _answers("code", [c[:2] for c in shown.codes]):
                values.setdefault(name, {})[text] = meaning
            constants = table.set | dict(_answers("set", list(_CONSTANTS)))
            shelf.correct(
                entry,
                column=corrected(shown, table.column, wanted),
                values=_filled({name: _filled(codes) for name, codes in values.items()}),
                set=_filled(constants),
                crs=request.form.get("crs", table.crs) or None,
            )
    web.tell(web.words()("imports.corrected"))
    return web.go(".index") if "then" in request.form else web.go(".file", key=key)


def _answers(kind: str, questions: list[Any]) -> Iterator[tuple[Any, str]]:
    for question in questions:
        if (answer := request.form.get(answer_name(kind, question))) is not None:
            yield question, answer.strip()


@blueprint.app_template_global()
def answer_name(kind: str, question: object) -> str:
    """A browser would alter the line breaks in a heading that served as a field's name."""
    return f"{kind}:{ascii(question)[1:-1]}"


def _filled(answers: dict[str, Any]) -> dict[str, Any]:
    return {name: answer for name, answer in answers.items() if answer not in ("", {})}


@blueprint.post("/options")
@web.allow("officer", needs="project")
def options() -> ResponseReturnValue:
    form, project = request.form, web.project()
    given: dict[str, Any] = {
        name: form[name].strip() or None
        for name in ("age_as_of", "county", "encoding")
        if name in form
    }
    if "only_in" in form:
        given["only_in"] = re.findall(r"[^\s,，、;；]+", form["only_in"])
    with _changing() as shelf:
        choices.check(project.changed(**given).only(ReadOptions))
        shelf.save(**given)
    web.tell(web.words()("imports.saved"))
    return web.go(".index")
