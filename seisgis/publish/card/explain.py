"""One building's card as plain text."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine import arrays
from seisgis.errors import SeisgisError
from seisgis.publish.card import layout
from seisgis.publish.card.values import is_known, shown, values_of, with_overdue
from seisgis.publish.facts import Facts
from seisgis.publish.row_groups import chosen_columns, count_ranked, row_groups
from seisgis.publish.saved_csv import read_changes, with_changes
from seisgis.publish.search import find_buildings
from seisgis.schema import heirs, stored
from seisgis.schema.findings import Manifest
from seisgis.text.printable import printable
from seisgis.wording import Language, say

SUGGESTED_IDS = 5


@dataclass(frozen=True)
class Section:
    heading: str | None
    lines: list[tuple[str | None, str]]  # a label, if it has one, and the text


def explain(results: Path, building_id: str) -> str:
    """The card in the language of the run's pages, safe to print on a terminal."""
    folder = stored.find_run(results)
    manifest = stored.read_manifest(folder)
    lang: Language = manifest["settings"]["lang"]
    printed = []
    for section in card_of(folder, manifest, building_id, lang):
        texts = [
            say("card.labelled", lang, label=label, text=text) if label else text
            for label, text in section.lines
        ]
        if section.heading:
            printed += ["", section.heading, *(f"  {text}" for text in texts)]
        else:
            printed += texts
    return "\n".join(map(printable, printed))


def card_of(folder: Path, manifest: Manifest, building_id: str, lang: Language) -> list[Section]:
    lines, headings = layout.lines(chosen_columns(folder), lang), layout.headings(lang)
    card = filled(_find(folder, building_id), lines, manifest, count_ranked(folder), lang)
    return [Section(headings.get(name), own) for name, own in card.items()] + [
        Section(headings[name], [(None, text) for text in texts])
        for name, texts in layout.closing(manifest, lang).items()
    ]


def filled(
    building: pa.Table,
    lines: Sequence[layout.Line],
    manifest: Manifest,
    ranked: int,
    lang: Language,
) -> dict[str, list[tuple[str | None, str]]]:
    """Those of the lines that hold for one building, as labels and texts, by section."""
    facts = Facts(with_overdue(building, layout.as_of(manifest)))
    values = values_of(facts, manifest["settings"]["edition"], lang)
    filling = layout.constants(manifest, ranked, lang) | {
        name: shown(value, 0) for name, value in values.items() if is_known(value)[0]
    }
    masks = layout.applies(lines, facts, values)
    held = [line for line, mask in zip(lines, masks, strict=True) if mask[0]]
    return {
        name: [(line.label, line.text.format(**filling)) for line in group]
        for name, group in groupby(held, key=lambda line: line.section)
    }


def _find(folder: Path, building_id: str) -> pa.Table:
    for group in row_groups(folder):
        row = pc.index(arrays.texts(group.select(["id"]), "id"), building_id).as_py()
        if row >= 0:
            return with_changes(group, read_changes(folder)).slice(row, 1)
    if became := heirs.now_called(folder, [building_id]).get(building_id):
        if len(became) == 1:
            return _find(folder, became[0])
        ids = printable(", ".join(became))
        raise SeisgisError("upgrading.now_several", id=printable(building_id), ids=ids)
    similar = [
        printable("  ".join(filter(None, (match.id, match.name, match.address))))
        for match in find_buildings(folder, building_id, SUGGESTED_IDS)
    ]
    key = "card.similar_ids" if similar else "card.no_such_id"
    raise SeisgisError(key, id=printable(building_id), folder=folder, similar=similar)
