"""``map.html``, with every building, and ``public/map.html``, with area totals alone."""

from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from seisgis.engine.partitions import Partition
from seisgis.geo.projection import stored_crs
from seisgis.methods.scoring import SCORE_LIMITS
from seisgis.publish import palette, search, statements
from seisgis.publish.card import layout
from seisgis.publish.credits import credits, notices, withholding_rule
from seisgis.publish.map import areas, overlays, packs, removed, sums
from seisgis.publish.map.blocks import CHUNK_ROWS, Block, Plan
from seisgis.publish.map.document import write_page
from seisgis.publish.map.facets import facets
from seisgis.publish.phrasing import Words, district_page
from seisgis.publish.row_groups import chosen_columns, count_ranked, footer
from seisgis.publish.saved_csv import columns_present, read_changes
from seisgis.publish.statements import SCENARIO_MEASURES
from seisgis.publish.totals import Totals, mostly_unknown
from seisgis.publish.withholding import PublicArea, PublicTotals
from seisgis.schema.findings import Manifest
from seisgis.settings import PageOptions
from seisgis.wording import Language, say, subject

MOST_IN_ONE_FILE = 50_000

Json = dict[str, object]

# Of an estimate the export gives the range, and `score` is empty.
_EXPORTED = (
    *("rank", "top_percent", "id", "name", "address", "county", "town", "village", "lon", "lat"),
    *("structure", "storeys", "year_built", "use", "status", "hazard_tag", "basis"),
    *("score_low", "score_high", "score", "grade", "detailed_result"),
    *("risk_class", "provisional_class", "action", "next_fact", "cost_ntd", "level_475"),
    *("city_cost_ntd", "case_step", "case_due"),
    *("funded", "liquefaction", "slope_percent", "pounding", "intensity", "loss_ntd", "change"),
)


class Backdrop(NamedTuple):
    """What both maps draw under their own data."""

    options: PageOptions
    land: tuple[list[areas.Area], str]
    layers: overlays.Styled


def draw_backdrop(options: PageOptions, layers: overlays.Layers) -> Backdrop:
    return Backdrop(options, areas.land(), overlays.style_layers(layers, options.lang))


def plan_map(folder: Path, manifest: Manifest, lang: Language, work: Path) -> Plan:
    stored = footer(folder)
    return Plan(
        crs=stored_crs(stored.metadata[b"geo"]),
        edition=manifest["settings"]["edition"],
        as_of=layout.as_of(manifest),
        lang=lang,
        columns=columns_present(folder, manifest),
        ranked=count_ranked(folder),
        changes=[Partition.create(work, block) for block in read_changes(folder)],
        inline=stored.num_rows <= MOST_IN_ONE_FILE,
    )


def write_map(
    folder: Path,
    manifest: Manifest,
    backdrop: Backdrop,
    plan: Plan,
    blocks: list[Block],
    totals: Totals,
) -> None:
    listed = areas.from_extents(pa.concat_tables(block.extents for block in blocks))
    listed = areas.with_scenario(listed, manifest.get("scenario"))
    listed = sums.with_sums(listed, pa.concat_tables(block.sums for block in blocks))
    if manifest.get("budget"):
        pages = {t.code: {"page": district_page(t.code)} for t in totals.townships}
        listed = [area | pages.get(area["code"], {}) for area in listed]
    config, packed = _common(manifest, backdrop, listed, totals)
    config |= {
        "folder": None if plan.inline else packs.DATA_FOLDER,
        "chunkRows": CHUNK_ROWS,
        "blocks": [{"rows": block.rows, "boxes": block.boxes} for block in blocks],
        "facets": [facet.described() for facet in facets(plan.columns, plan.lang)],
        "card": _card(folder, manifest, plan),
        "owner": _owner(manifest, backdrop.options),
        "sums": sums.described(plan.columns, plan.lang),
        "invented": _if_invented(manifest, plan.lang),
        "exported": _exported(folder, plan),
        "removed": None,
        "warnings": statements.warnings(manifest, Words(plan.lang))
        + _if_mostly_unknown(manifest, plan.lang, "mostly_unknown", "add_years"),
        "scenario": _scenario(manifest, plan),
    }
    if changes := manifest.get("changes"):
        config["removed"] = removed.described(changes, plan.lang)
        packed |= removed.packed(folder, plan.lang) if changes["removed"] else {}
    packed["address-rules"] = packs.squeezed(packs.as_json(search.rules()).encode("utf-8"))
    for block in blocks:
        packed |= block.inline
    if not plan.inline:
        late = [name for name in packed if name not in ("areas", "land")]
        packs.write_scripts(folder, {name: packed.pop(name) for name in late})
    write_page(folder / "map.html", config, "internal.js", packed)


def write_public_map(
    folder: Path, manifest: Manifest, backdrop: Backdrop, totals: PublicTotals
) -> None:
    """A page holds all of its data, shown or not, so this one is given only published totals."""
    lang = backdrop.options.lang
    unplaced = {v.towncode: _counts(v) for v in totals.villages if not v.code}
    listed = [
        areas.township(t.code, t.county, t.town)
        | _counts(t)
        | {"villageless": unplaced.get(t.code)}
        for t in totals.townships
    ]
    listed += [
        areas.village(v.code, v.towncode, v.village) | _counts(v) for v in totals.villages if v.code
    ]
    config, packed = _common(manifest, backdrop, listed, totals)
    rules = [withholding_rule(lang), say("report.public.demolished", lang)]
    config |= {
        "whole": _counts(totals.whole),
        "facets": [_public_facet(lang)],
        "next_step": _next_step(backdrop.options),
        "withholding": Words(lang).sentences(rules),
        "warnings": _if_mostly_unknown(manifest, lang, "mostly_unknown"),
    }
    write_page(folder / "public" / "map.html", config, "public.js", packed)


def _common(
    manifest: Manifest, backdrop: Backdrop, listed: list[areas.Area], totals: Totals | PublicTotals
) -> tuple[Json, dict[str, str]]:
    lang, (townships, land) = backdrop.options.lang, backdrop.land
    public = isinstance(totals, PublicTotals)
    listed, outlines = areas.with_outlines(listed)
    # The city's own layer may not be its to publish.
    layers = {n: each for n, each in backdrop.layers.items() if not public or n != "liquefaction"}
    date, edition = Words(lang).date(manifest["created"]), manifest["settings"]["edition"]
    config: Json = {
        "lang": lang,
        "public": public,
        "title": say("map.title_of", lang, place=Words(lang).region(totals.townships)),
        "dated": say("map.dated", lang, date=date, edition=edition),
        "notices": notices(manifest, lang, public=public),
        "credits": credits(manifest, lang),
        "words": {
            **subject("map", lang)["page"],
            "withheld": say("credits.withheld", lang),
            "little_known": say("terms.risk_class.too_little_known", lang),
        },
        "shades": palette.SEPIA[::-1],
        "tiles": backdrop.options.tiles.model_dump(),
        "areas": listed,
        "land": townships,
        "overlays": [described for described, _ in layers.values()],
    }
    features = {f"layer-{name}": pack for name, (_, pack) in layers.items()}
    return config, {"areas": outlines, "land": land} | features


def _if_mostly_unknown(manifest: Manifest, lang: Language, *keys: str) -> list[str]:
    standing = manifest["classes"]
    holds = mostly_unknown(standing["too_little_known"], sum(standing.values()))
    return [say(f"map.{key}", lang) for key in keys if holds]


def _scenario(manifest: Manifest, plan: Plan) -> Json | None:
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


def _card(folder: Path, manifest: Manifest, plan: Plan) -> Json:
    lines = layout.lines(chosen_columns(folder), plan.lang)
    return {
        "lines": [[line.section, line.label, line.text] for line in lines],
        "headings": layout.headings(plan.lang),
        "limits": SCORE_LIMITS,
        "constants": layout.constants(manifest, plan.ranked, plan.lang),
        "closing": layout.closing(manifest, plan.lang),
    }


def _owner(manifest: Manifest, options: PageOptions) -> Json:
    lang = options.lang
    made = say("owner.made", lang, date=Words(lang).date(manifest["created"]))
    return {
        "lines": [[line.section, line.label, line.text] for line in layout.owner_lines(lang)],
        "title": say("owner.title", lang),
        "notices": _if_invented(manifest, lang),
        "headings": subject("owner", lang)["heading"],
        "contact": layout.contact(options.agency, lang),
        "correct": say("card.correct_owner", lang),
        # Of the published sources, only the names of places reach this sheet.
        "closing": [made, say("credits.source.boundaries", lang)],
    }


def _if_invented(manifest: Manifest, lang: Language) -> list[str]:
    return [say("credits.notice.invented", lang)] if manifest.get("invented") else []


def _next_step(options: PageOptions) -> str:
    given = list(filter(None, options.agency.model_dump().values()))
    whom = " ".join(given) or say("map.ask_anyway", options.lang)
    return say("map.next_step", options.lang, whom=whom)


def _exported(folder: Path, plan: Plan) -> list[tuple[str, str]]:
    """The value and the heading of each column of the CSV export."""
    headings, as_number = subject("map", plan.lang)["exported"], {"year_built": "year_number"}
    declared = [
        (as_number.get(name, name), headings.get(name) or say(f"columns.{name}", plan.lang))
        for name in _EXPORTED
        if name in plan.columns
    ]
    return declared + [(own, name) for name, own in chosen_columns(folder).items()]


def _counts(area: PublicArea) -> Json:
    return {"total": area.buildings, "counts": [*area.groups.values()]}


def _public_facet(lang: Language) -> Json:
    def option(name: str, **marks: bool) -> Json:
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
