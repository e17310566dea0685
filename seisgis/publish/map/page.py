"""``map.html``, with every building, and ``public/map.html``, with area totals alone."""

import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from seisgis.engine.tasks import Task
from seisgis.geo.projection import stored_crs
from seisgis.publish import palette
from seisgis.publish.card import changes, layout
from seisgis.publish.card.facts import CHOSEN, chosen_columns, count_ranked
from seisgis.publish.credits import credits, notices, withholding_rule
from seisgis.publish.map import areas, overlays
from seisgis.publish.map.blocks import (
    CHUNK_ROWS,
    DATA_FOLDER,
    Block,
    Plan,
    write_map_block,
    write_scripts,
)
from seisgis.publish.map.document import write_page
from seisgis.publish.phrasing import Words
from seisgis.publish.row_groups import RowGroups, column_names
from seisgis.publish.statements import SCENARIO_MEASURES
from seisgis.publish.totals import Totals, mostly_unknown
from seisgis.publish.withholding import GROUPS, PublicArea, public_totals
from seisgis.schema.stored import BUILDINGS, Manifest
from seisgis.settings import PageOptions
from seisgis.wording import Language, say, subject

MOST_IN_ONE_FILE = 50_000

# Of an estimate the export gives the range, and `score` is empty.
_EXPORTED = (
    *("rank", "top_percent", "id", "name", "address", "county", "town", "village", "lon", "lat"),
    *("structure", "storeys", "year_built", "use", "status", "hazard_tag", "basis"),
    *("score_low", "score_high", "score", "grade", "detailed_result"),
    *("risk_class", "provisional_class", "action", "next_fact", "cost_ntd", "level_475"),
    *("funded", "liquefaction", "slope_percent", "pounding", "intensity", "loss_ntd", "change"),
)


def internal_map(
    stored: RowGroups,
    manifest: Task[Manifest],
    options: PageOptions,
    layers: Task[overlays.Layers],
    work: Path,
) -> Task[None]:
    plan = Task(_plan_map, stored.folder, manifest, options.lang, work)
    blocks = stored.each(write_map_block, plan=plan)
    return Task(write_map, stored.folder, manifest, options, layers, plan, blocks)


def _plan_map(folder: Path, manifest: Manifest, lang: Language, work: Path) -> Plan:
    compared = bool(manifest.get("changes"))
    return Plan(
        crs=stored_crs(pq.read_schema(folder / BUILDINGS).metadata[b"geo"]),
        edition=manifest["settings"]["edition"],
        lang=lang,
        columns=frozenset(column_names(folder) + (["change"] if compared else [])),
        ranked=count_ranked(folder),
        changes=_stage_changes(folder, work) if compared else None,
        inline=pq.read_metadata(folder / BUILDINGS).num_rows <= MOST_IN_ONE_FILE,
    )


def write_map(
    folder: Path,
    manifest: Manifest,
    options: PageOptions,
    layers: overlays.Layers,
    plan: Plan,
    blocks: list[Block],
) -> None:
    lang = options.lang
    listed = areas.from_extents(pa.concat_tables(block.extents for block in blocks))
    listed = areas.with_scenario(listed, manifest.get("scenario"))
    config, packed = _common(manifest, options, listed, layers, public=False)
    config |= {
        "folder": None if plan.inline else DATA_FOLDER,
        "chunkRows": CHUNK_ROWS,
        "blocks": [{"rows": block.rows, "boxes": block.boxes} for block in blocks],
        "facets": [facet.described() for facet in plan.facets()],
        "card": _card(folder, manifest, plan),
        "exported": _exported(folder, plan),
        "removed": None,
        "warnings": list(_warnings(manifest, lang)),
        "scenario": _scenario(manifest, plan),
    }
    if plan.changes:
        config["removed"], packed["removed"] = overlays.removed(folder, manifest, lang)
    for block in blocks:
        packed |= block.inline
    if not plan.inline:
        late = [name for name in packed if name not in ("areas", "land")]
        write_scripts(folder, {name: packed.pop(name) for name in late})
    write_page(folder / "map.html", config, "internal.js", packed)


def write_public_map(
    folder: Path,
    manifest: Manifest,
    options: PageOptions,
    layers: overlays.Layers,
    true_totals: Totals,
) -> None:
    """A page holds all of its data, shown or not, so this one is given only published totals."""
    lang = options.lang
    totals = public_totals(true_totals)
    listed = [areas.township(t.code, t.county, t.town) | _counts(t) for t in totals.townships]
    listed += [
        areas.village(v.code, v.towncode, v.village) | _counts(v) for v in totals.villages if v.code
    ]
    # The city's own layer may not be its to publish.
    open_data = {name: layer for name, layer in layers.items() if name != "liquefaction"}
    config, packed = _common(manifest, options, listed, open_data, public=True)
    config |= {
        "whole": _counts(totals.whole),
        "facets": [_public_facet(lang)],
        "withholding": Words(lang).sentences(
            [withholding_rule(lang), say("report.public.demolished", lang)]
        ),
        "warnings": [say("map.mostly_unknown", lang)] if _is_mostly_unknown(manifest) else [],
    }
    (folder / "public").mkdir(exist_ok=True)
    write_page(folder / "public" / "map.html", config, "public.js", packed)


def _common(
    manifest: Manifest,
    options: PageOptions,
    listed: list[areas.Area],
    layers: overlays.Layers,
    *,
    public: bool,
) -> tuple[dict[str, Any], dict[str, str]]:
    lang = options.lang
    listed, outlines = areas.with_outlines(listed)
    described, features = overlays.styled(layers, lang)
    config = {
        "lang": lang,
        "public": public,
        "title": _title(listed, lang),
        "dated": say(
            "map.dated",
            lang,
            date=Words(lang).date(manifest["created"]),
            edition=manifest["settings"]["edition"],
        ),
        "notices": notices(manifest, lang, public=public),
        "credits": credits(manifest, lang),
        "words": {
            **subject("map", lang)["page"],
            "withheld": say("credits.withheld", lang),
            "little_known": say("terms.risk_class.too_little_known", lang),
        },
        "shades": palette.SEPIA[::-1],
        "tiles": options.tiles.model_dump(),
        "areas": listed,
        "land": areas.all_townships(),
        "overlays": described,
    }
    return config, outlines | features


def _warnings(manifest: Manifest, lang: Language) -> Iterator[str]:
    if shrink := (manifest.get("changes") or {}).get("shrink"):
        yield say("changes.shrink", lang, **shrink)
    if _is_mostly_unknown(manifest):
        yield from (say(f"map.{key}", lang) for key in ("mostly_unknown", "add_years"))


def _is_mostly_unknown(manifest: Manifest) -> bool:
    return mostly_unknown(manifest["classes"]["too_little_known"], manifest["counts"]["buildings"])


def _scenario(manifest: Manifest, plan: Plan) -> dict[str, Any] | None:
    if not manifest.get("scenario"):
        return None
    words = subject("map", plan.lang)["scenario"]
    constants = layout.constants(manifest, plan.ranked, plan.lang)
    return {
        "heading": layout.headings(plan.lang)["scenario"],
        "assumed": say("card.scenario", plan.lang, **constants),
        "measures": [words[measure] for measure in SCENARIO_MEASURES],
        "note": words["note"],
    }


def _title(listed: list[areas.Area], lang: Language) -> str:
    townships = [area for area in listed if "county" in area]
    counties = list(dict.fromkeys(area["county"] or "" for area in townships))
    if len(townships) == 1:
        return say("map.title_of", lang, place=counties[0] + townships[0]["name"])
    if len(counties) <= 2:
        return say("map.title_of", lang, place="、".join(counties))
    return say("map.title", lang)


def _card(folder: Path, manifest: Manifest, plan: Plan) -> dict[str, Any]:
    lines = layout.lines(chosen_columns(folder), plan.lang)
    return {
        "lines": [[line.section, line.label, line.text] for line in lines],
        "headings": layout.headings(plan.lang),
        "constants": layout.constants(manifest, plan.ranked, plan.lang),
        "notices": notices(manifest, plan.lang),
        "closing": layout.closing(manifest, plan.lang),
    }


def _exported(folder: Path, plan: Plan) -> list[tuple[str, str]]:
    """The value and the heading of each column of the CSV export."""
    own, as_number = subject("map", plan.lang)["exported"], {"year_built": "year_number"}
    declared = [
        (as_number.get(name, name), own.get(name) or say(f"columns.{name}", plan.lang))
        for name in _EXPORTED
        if name in plan.columns
    ]
    return declared + [(f"{CHOSEN}{n}", name) for n, name in enumerate(chosen_columns(folder))]


def _counts(area: PublicArea) -> dict[str, Any]:
    return {"total": area.buildings, "counts": [area.groups[group] for group in GROUPS]}


def _public_facet(lang: Language) -> dict[str, Any]:
    def option(name: str, **marks: bool) -> dict[str, Any]:
        label = say(f"terms.risk_class.{name}", lang)
        return {"label": label, "colour": palette.RISK_CLASS[name], **marks}

    return {
        "name": "risk_class",
        "title": say("map.facet.risk_class", lang),
        "share": say("map.share.risk_class", lang),
        "options": [
            option("high", focus=True) | {"label": say("credits.high_or_very_high", lang)},
            option("moderate"),
            option("low"),
            option("too_little_known", unknown=True, hatched=True),
        ],
    }


def _stage_changes(folder: Path, work: Path) -> Path:
    path = work / f"changes-{uuid.uuid4().hex}.arrows"  # a second try must not cut the first
    with pa.OSFile(str(path), "wb") as sink, pa.ipc.new_stream(sink, changes.SCHEMA) as writer:
        for batch in changes.read_changes(folder):
            writer.write_batch(batch)
    return path
