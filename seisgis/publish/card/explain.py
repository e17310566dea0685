"""One building's card as plain text."""

from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine import arrays
from seisgis.errors import SeisgisError
from seisgis.publish.card import layout
from seisgis.publish.card.values import is_known, shown, values_of
from seisgis.publish.facts import Facts
from seisgis.publish.row_groups import chosen_columns, count_ranked, row_groups
from seisgis.publish.saved_csv import read_changes, with_changes
from seisgis.schema import stored
from seisgis.schema.findings import Manifest
from seisgis.wording import Language, say

SUGGESTED_IDS = 5


@dataclass(frozen=True)
class Section:
    heading: str | None
    lines: list[tuple[str | None, str]]  # a label, if it has one, and the text


def explain(results: Path, building_id: str) -> str:
    """The card in the language of the run's pages."""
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
    return "\n".join(printed)


def card_of(folder: Path, manifest: Manifest, building_id: str, lang: Language) -> list[Section]:
    facts = Facts(_find(folder, building_id))
    values = values_of(facts, manifest["settings"]["edition"], lang)
    filling = layout.constants(manifest, count_ranked(folder), lang) | {
        name: shown(value, 0) for name, value in values.items() if is_known(value)[0]
    }
    lines = layout.lines(chosen_columns(folder), lang)
    masks = layout.applies(lines, facts, values)
    held = [line for line, mask in zip(lines, masks, strict=True) if mask[0]]
    headings = layout.headings(lang)
    own = [
        Section(headings.get(name), [(line.label, line.text.format(**filling)) for line in group])
        for name, group in groupby(held, key=lambda line: line.section)
    ]
    return own + [
        Section(headings[name], [(None, text) for text in texts])
        for name, texts in layout.closing(manifest, lang).items()
    ]


def _find(folder: Path, building_id: str) -> pa.Table:
    similar: list[str] = []
    for group in row_groups(folder):
        buildings = group.select(["id", "name", "address"])
        ids = arrays.texts(buildings, "id")
        row = pc.index(ids, building_id).as_py()
        if row >= 0:
            return with_changes(group, read_changes(folder)).slice(row, 1)
        similar += _mentions(buildings, building_id)
    if not similar:
        raise SeisgisError("card.no_such_id", id=building_id, folder=folder)
    raise SeisgisError(
        "card.similar_ids", id=building_id, folder=folder, similar=similar[:SUGGESTED_IDS]
    )


def _mentions(buildings: pa.Table, typed: str) -> list[str]:
    """The first buildings whose id, name or address holds what was typed."""
    parts = [arrays.texts(buildings, name) for name in ("id", "name", "address")]
    described = pc.binary_join_element_wise(*parts, "  ", null_handling="skip")
    matches = pc.match_substring(described, typed.strip(), ignore_case=True)
    return described.filter(matches)[:SUGGESTED_IDS].to_pylist()
