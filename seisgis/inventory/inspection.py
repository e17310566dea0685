"""How an inventory would be read, found out without running it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis import settings_file
from seisgis.engine.arrays import is_known, mask, single
from seisgis.engine.tasks import in_parallel
from seisgis.errors import SeisgisError
from seisgis.inventory.place import geometry
from seisgis.inventory.read import crs, headings, offers
from seisgis.inventory.read.cleaning import read_part
from seisgis.inventory.read.formats.table import SHAPE
from seisgis.inventory.read.recognition import chosen_columns
from seisgis.inventory.read.sources import Part, Sources, open_sources
from seisgis.inventory.read.values.cells import as_text
from seisgis.inventory.read.values.fields import DATES, labels_of, read_field
from seisgis.inventory.read.values.numbers import MEASURES
from seisgis.schema import problems
from seisgis.schema.columns import COLUMNS, KEY_FACTS
from seisgis.settings import ReadOptions, Settings
from seisgis.text.saving import scratch_folder
from seisgis.wording import Language, say

# The columns that settle each fact, and a rough weight for what its absence adds to the range.
FACTS = {
    "year_built": (KEY_FACTS["year"], 10),
    "structure": (KEY_FACTS["structure"], 7),
    "storeys": (KEY_FACTS["storeys"], 6),
    "position": (("lon",), 3),
    "soft_storey": (("soft_storey",), 1),
}
_UNRECOGNISED = "values.unrecognised_spelling"
PRIVATE = ("remarks",)  # may name people
_SAMPLES = 3
MOST_CODES = 200


@dataclass
class Filling:
    """One recognised column: how many of its cells gave a value, and some as typed and as read."""

    source: str
    filled: int = 0
    samples: dict[str, str] = field(default_factory=dict)
    seconds: set[str] = field(default_factory=set)  # the columns that fill its gaps


@dataclass
class Group:
    """Files that have the same columns."""

    files: list[dict[str, Any]] = field(default_factory=list)
    fields: dict[str, Filling] = field(default_factory=dict)

    @property
    def rows(self) -> int:
        return sum(file["rows"] for file in self.files)


class Spelling(NamedTuple):
    field: str
    text: str


@dataclass(frozen=True)
class Inspection:
    groups: list[Group]
    usable_rows: int
    lacking: Counter[str]  # of `FACTS` and hazard_tag: the usable rows without it
    spellings: Counter[Spelling]
    problems: pa.Table  # other than those spellings and the offers
    offers: pa.Table  # as problems, and of the joined files too

    @property
    def most_helpful(self) -> str | None:
        gains = {fact: self.lacking[fact] * weight for fact, (_, weight) in FACTS.items()}
        best = max(gains, key=lambda fact: gains[fact])
        return best if gains[best] else None


class _Seen(NamedTuple):
    fields: dict[str, Filling]
    usable_rows: int
    lacking: Counter[str]
    spellings: Counter[Spelling]
    problems: pa.Table


def inspect(settings: Settings) -> Inspection:
    with scratch_folder() as work:
        sources = open_sources(settings.inventory, settings, work)
        joined = [open_sources([path], settings, work, role="join") for path in settings.join]
        return of_sources(sources, settings, joined)


def of_sources(
    sources: Sources, options: ReadOptions, joined: Sequence[Sources] = ()
) -> Inspection:
    seen = in_parallel(_inspect_part, sources.parts, options=options)
    of_files, offered = offers.apart(sources.problems)
    groups: dict[tuple[Any, ...], Group] = {}
    group_of = {}
    for file in sources.findings["inputs"]:
        layout = (*file["columns"].items(), *file["constants"].items())
        group = group_of[file["name"]] = groups.setdefault(layout, Group())
        group.files.append(file | {"unused": sources.unused[file["name"]]})
    for part, each in zip(sources.parts, seen, strict=True):
        for name, filling in each.fields.items():
            total = group_of[part.file].fields.setdefault(name, Filling(filling.source))
            total.filled += filling.filled
            total.seconds |= filling.seconds
            total.samples = dict(list((total.samples | filling.samples).items())[:_SAMPLES])
    return Inspection(
        list(groups.values()),
        sum(each.usable_rows for each in seen),
        sum((each.lacking for each in seen), Counter()),
        sum((each.spellings for each in seen), Counter()),
        problems.combine([of_files, *(each.problems for each in seen)]),
        problems.combine([offered, *(offers.apart(each.problems)[1] for each in joined)]),
    )


def kinds(found: pa.Table, lang: Language) -> list[dict[str, Any]]:
    """The first of each kind of problem in words, with its `key` and `count`; commonest first."""
    keys, listed = found["key"], []
    for kind in sorted(keys.value_counts().to_pylist(), key=lambda kind: -kind["counts"]):
        first = found.slice(keys.index(kind["values"]).as_py(), 1)
        (example,) = problems.worded(first, lang).to_pylist()
        listed.append(example | {"key": kind["values"], "count": kind["counts"]})
    return listed


def write_settings(found: Inspection, settings: Settings, path: Path, lang: Language) -> None:
    """A settings file with the columns as recognised, and a blank for each unknown code."""
    if path.exists():
        raise SeisgisError("check.exists", file=path)
    sources: dict[str, set[str]] = {}
    for group in found.groups:
        for name, filling in group.fields.items():
            if (name in COLUMNS or name in ("x", "y", "age")) and filling.source != SHAPE:
                sources.setdefault(name, set()).update([filling.source, *filling.seconds])
    # Naming one of a field's several columns would turn the others off.
    own = {name for table in settings.file for name in chosen_columns(table)}
    columns = {name: min(e) for name, e in sources.items() if len(e) == 1 and name not in own}
    values = {name: dict(codes) for name, codes in settings.values.items()}
    for (name, text), _ in found.spellings.most_common(MOST_CODES):
        values.setdefault(name, {}).setdefault(text, "")
    update = {"column": columns | chosen_columns(settings), "values": values}
    settings_file.dump(settings.model_copy(update=update), path)
    lines = say("check.settings_guide", lang).splitlines()
    lines += [
        f"  {name}: {', '.join(labels_of(name))}"
        for name in dict.fromkeys(["structure", "use", *values])
        if labels_of(name)
    ]
    guide = "".join(f"# {line}\n" for line in lines)
    path.write_text(f"{guide}\n{path.read_text(encoding='utf-8')}", encoding="utf-8")


def _inspect_part(part: Part, *, options: ReadOptions) -> _Seen:
    rows, found = read_part(part, options)
    rows, strays = geometry.add_points(rows, part.crs, crs.shared_by([part.crs]))
    lacking = Counter[str]()
    for fact, (names, _) in FACTS.items():
        lacking[fact] = int(np.all([~is_known(rows, name) for name in names], axis=0).sum())
    lacking["hazard_tag"] = int((~is_known(rows, "hazard_tag")).sum())
    field_of = {source: name for name, source in part.layout.columns.items()}
    is_spelling = mask(pc.equal(found["key"], _UNRECOGNISED))
    counted = found.filter(is_spelling).group_by(["column", "value"]).aggregate([([], "count_all")])
    spellings = Counter[Spelling]()
    for each in counted.to_pylist():
        spellings[Spelling(field_of[each["column"]], each["value"].strip())] += each["count_all"]
    cells = part.piece.read(part.layout.sources)
    fields = {
        name: _filling(name, single(cells[part.layout.columns[name]]), part)
        for name in headings.fields()
        if name in part.layout.columns
    }
    return _Seen(
        fields,
        rows.num_rows,
        lacking,
        spellings,
        problems.combine([found.filter(~is_spelling), strays]),
    )


def _filling(name: str, cells: pa.Array, part: Part) -> Filling:
    column = part.layout.columns[name]
    values = read_field(name, cells, part.layout.habits[name, column])[name].values
    is_filled = mask(values.is_valid())
    filling = Filling(column, int(is_filled.sum()))
    filling.seconds = {second for field, second in part.layout.seconds if field == name}
    if name != "geometry" and name not in PRIVATE:
        is_parsed = name in (*MEASURES, *DATES) or labels_of(name) or name == "storeys"
        typed = as_text(cells.filter(is_filled)[:500]).to_pylist()
        read = as_text(values.filter(is_filled)[:500]).to_pylist()
        for text, value in zip(typed, read, strict=True):
            if len(filling.samples) < _SAMPLES:
                filling.samples[text.strip()] = value if is_parsed else text.strip()
    return filling
