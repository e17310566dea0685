"""All that is known of one building at this moment, and what a citizen is told of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.cases import buildings, findings, lineage, outlook, register, store
from seisgis.cases.events import Entry, stated
from seisgis.cases.outlook import Outlook
from seisgis.prioritise import standing
from seisgis.publish.card import explain, layout
from seisgis.publish.catalogue import Catalogue
from seisgis.publish.phrasing import names_in
from seisgis.schema.evidence import WORST_TAG_FIRST
from seisgis.schema.heirs import now_called
from seisgis.wording import Language

Sections = dict[str, list[tuple[str | None, str]]]
Answer = Literal["listed", "on_record", "ended", "not_selected", "too_little", "demolished"]
# The columns of a file from which a fact may come, besides its own.
_ALSO_FROM = {"year_built": {"age"}, "address": {"street", "house_number"}}


@dataclass(frozen=True)
class Source:
    """A run does not keep which file gave which fact, so there may be several candidates."""

    correction: Entry | None = None
    files: Sequence[str] = ()
    may_be_joined: bool = False


@dataclass(frozen=True)
class Dossier:
    folder: Path
    catalogue: Catalogue
    table: pa.Table  # one row: the building, or only the place of a case that has none
    outlook: Outlook | None  # None if the inventory lacks the building
    state: dict[str, Any] | None  # of its case
    history: list[Entry]

    @cached_property
    def building(self) -> dict[str, Any]:
        return dict(self.table.to_pylist()[0])

    def card(self, lang: Language) -> Sections:
        return self._filled(layout.lines(self.catalogue.chosen, lang), lang)

    def owner_sheet(self, lang: Language) -> Sections:
        return self._filled(layout.owner_lines(lang), lang)

    def _filled(self, lines: list[layout.Line], lang: Language) -> Sections:
        if not self.outlook:
            return {}
        run = self.catalogue
        return explain.filled(self.table, lines, run.manifest, run.ranked, lang)

    def estimate(self) -> dict[str, Any]:
        if self.building["basis"] == "estimate":
            return self.building
        run = self.catalogue
        return outlook.estimate(self.folder, run.run, run.manifest, self.table)

    def source(self, fact: str) -> Source:
        for entry in reversed(self.history):
            is_correction = entry.event == "corrected" and not entry.undone
            if is_correction and fact in stated(entry.value or ""):
                return Source(entry)
        if self.building.get(fact) is None:
            return Source()
        manifest, flags = self.catalogue.manifest, names_in(self.building, "flags")
        own = {row.rpartition(":")[0] for row in names_in(self.building, "source_rows")}
        wanted = {fact, *_ALSO_FROM.get(fact, ())}
        files = [
            file["name"]
            for file in manifest["inputs"]
            if file["name"] in own and wanted & {*file["columns"], *file.get("constants", ())}
        ]
        if "from_records" in flags and (records := manifest.get("records")):
            files.append(records["file"])
        return Source(None, files, "joined" in flags)

    def tags(self) -> list[str]:
        """Those that stand by the register alone, for a case that has no building."""
        log = register.timeline(self.folder, [self.building["id"]]).log
        entries, holder = findings.evidence_of(log)
        own = entries.filter(holder == log.holders_of(self.table["id"])[0])
        found = own.filter(standing.stands(own, np.zeros(len(own), np.int64), 1))["hazard_tag"]
        return [tag for tag in WORST_TAG_FIRST if tag in found.to_pylist()]

    def answer(self) -> Answer:
        """For the counter. A finding counts even if nobody has opened a case."""
        building = self.building
        if self.state and self.state["is_open"]:
            return "listed"
        if building.get("status") == "demolished":
            return "demolished"
        is_wanting = (
            building.get("basis") != "estimate" and building.get("action", "none") != "none"
        )
        if building.get("hazard_tag") or is_wanting:
            return "on_record"
        if self.state:
            return "ended"
        return "too_little" if building.get("risk_class") == "too_little_known" else "not_selected"


def of(folder: Path, catalogue: Catalogue, id: str) -> Dossier | None:
    """By its id, or by one that it used to have."""
    with store.reading(folder) as db:
        if (row := catalogue.row_of(id)) is None:
            row = catalogue.row_of(id := lineage.read(db).holder(id))
        if row is None and len(became := now_called(catalogue.run, [id]).get(id, [])) == 1:
            row = catalogue.row_of(id := became[0])
        table, seen = buildings.remembered(db, [id]), None
    if row is not None:
        table, seen = outlook.renewed(
            folder, catalogue.run, catalogue.manifest, catalogue.whole(row)
        )
    if not table.num_rows:
        return None
    history = register.history(folder, id)
    states = register.states(folder, None, [id]).to_pylist() if history else []
    return Dossier(folder, catalogue, table, seen, states[0] if states else None, history)


def without_building(folder: Path, catalogue: Catalogue) -> pa.Table:
    """The places of the cases that the inventory has no building for."""
    with store.reading(folder) as db:
        query = f"SELECT DISTINCT id FROM events WHERE {store.IS_IN_FORCE}"
        kept, heirs = pa.array([id for (id,) in db.execute(query)], pa.string()), lineage.read(db)
        present = catalogue.ids.filter(pc.is_in(catalogue.ids, kept))
        lost = kept.filter(pc.invert(pc.is_in(kept, present))).to_pylist()
        return buildings.remembered(db, [id for id in lost if id not in heirs.heir])
