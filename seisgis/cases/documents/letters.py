"""A notice, a reminder or a result for each building, with a mailing list."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

from seisgis.cases import events
from seisgis.cases.documents import letter_templates, letter_text
from seisgis.cases.documents.chosen import Case, Chosen, choose
from seisgis.cases.documents.issuing import Issued, Watcher, issue, unwatched
from seisgis.cases.events import Event
from seisgis.errors import SeisgisError
from seisgis.publish.plain_sheet import Column, write_sheet
from seisgis.settings import FUNDING_OF, Funding

KINDS = ("notice", "reminder", "result")
_USER_DEFINED = re.compile("[\ue000-\uf8ff\ufffd\U000f0000-\U0010ffff]")


def issue_letters(
    folder: Path,
    ids: Sequence[str],
    out: Path,
    *,
    kind: str,
    on: str | date | None = None,
    due: str | date | None = None,
    ref: str | None = None,
    by: str | None = None,
    watcher: Watcher = unwatched,
) -> Issued:
    """Write the letters into `out`, then log them. Only `due` moves a deadline that is running."""
    if kind not in KINDS:
        raise SeisgisError("letters.no_such_kind", kind=kind, kinds=", ".join(KINDS))
    asked = events.typed("-", "notified" if kind == "notice" else "note", on=on, due=due, ref=ref)
    chosen = choose(folder, ids, asked.on)
    _sift(chosen, kind)
    template = letter_templates.Template(letter_templates.path_of(folder, kind, chosen.words.lang))
    texts = [
        letter_text.fields(chosen, case, _deadline(chosen, case, kind, asked), asked.ref)
        for case in chosen.cases
    ]
    if chosen.settings.funding == Funding() and any(text["subsidy"] for text in texts):
        chosen.notices.append(SeisgisError("letters.default_subsidy", day=FUNDING_OF))
    note = None if kind == "notice" else chosen.words(f"letters.kind.{kind}")
    logged = (replace(asked, id=case.id, by=by, note=note) for case in chosen.cases)
    name = f"{chosen.day}-{chosen.words(f'letters.kind.{kind}')}-{chosen.mark(kind)}"
    write = partial(_write, chosen, kind, template, texts, watcher)
    return issue(folder, out, chosen, name, write, logged)


def _sift(chosen: Chosen, kind: str) -> None:
    """Leave out those of whom the letter would be untrue, and name those to look at twice."""
    if kind != "result":
        settled = [c for c in chosen.cases if letter_text.request(c.building) == "none"]
        chosen.leave_out("letters.nothing_to_ask", settled)
        chosen.leave_out("documents.ended", [c for c in chosen.cases if c.has_ended])
    cases = chosen.cases
    if kind == "reminder":
        chosen.warn("letters.never_notified", [c for c in cases if not c.last("notified")])
        chosen.warn("letters.no_deadline", [c for c in cases if c.last("notified") and not c.due])
    if kind == "result":
        without = [c for c in cases if letter_text.is_only_screened(c.building)]
        chosen.warn("letters.no_result", without)
    chosen.warn("letters.no_address", [c for c in cases if not c.building["address"]])
    rare = [c for c in cases if _USER_DEFINED.search(c.building["address"] or "")]
    chosen.warn("letters.user_defined", rare)
    chosen.warn_of_blank_contact()


def _deadline(chosen: Chosen, case: Case, kind: str, asked: Event) -> date | None:
    """The one that the register will have."""
    if asked.due or kind == "result":
        return asked.due
    return case.due or (chosen.usual_due("notified") if kind == "notice" else None)


def _write(
    chosen: Chosen,
    kind: str,
    template: letter_templates.Template,
    texts: list[dict[str, str]],
    watcher: Watcher,
    scratch: Path,
) -> list[Path]:
    words, invented, files = chosen.words, chosen.invented, []
    for case, text in zip(chosen.cases, texts, strict=True):
        if kind == "result" and letter_text.is_only_screened(case.building):
            text["finding"] = words.sentences([words("letters.found.nothing_yet"), text["finding"]])
        letter = template.filled(text)
        # Wording of the city's own, meant for the screened, would reassure those who are at risk.
        is_wanting = not letter_text.is_only_screened(case.building)
        if is_wanting and text["finding"] not in "".join(letter_templates.lines_of(letter)):
            raise SeisgisError("letters.template.no_finding", file=template.path, id=case.id)
        if invented:
            letter_templates.mark_as_invented(letter, invented)
        name = f"{chosen.day}-{words(f'letters.kind.{kind}')}-{_in_a_name(case.id)}.docx"
        files.append(scratch / name)
        letter.save(str(files[-1]))
        watcher(len(files), len(texts))

    widths = {"id": 16, "recipient": 30, "address": 46, "name": 22, "deadline": 20}
    columns = [
        Column(words(f"letters.field.{name}"), width, [text[name] or None for text in texts])
        for name, width in widths.items()
    ]
    others = [(c.building["address"] or "").partition("；")[2] or None for c in chosen.cases]
    columns.append(Column(words("letters.other_doors"), 30, others))
    columns.append(Column(words("letters.file"), 36, [file.name for file in files]))
    if invented:
        columns.append(Column(words("export.alias.notice"), 50, [invented] * len(files)))
    title = words("letters.mailing_list")
    listing = scratch / f"{chosen.day}-{title}-{chosen.mark(kind)}.xlsx"
    write_sheet(listing, title, columns)
    return [listing, *files]


def _in_a_name(id: str) -> str:
    """Ids that Windows would refuse, or take for one another, get a digest."""
    plain = re.sub(r"[^\w-]", "_", id)[:40]
    if plain == id == id.upper():
        return id
    return f"{plain}-{hashlib.sha256(id.encode('utf-8')).hexdigest()[:8]}"
