"""The report, its brief, each district's budget and the public edition: pages with no script."""

from functools import cache
from pathlib import Path

from jinja2 import Environment

from seisgis.methods.scoring import SCORE_LIMITS
from seisgis.publish import costing, credits, palette, phrasing, statements
from seisgis.publish.learning import learning_in_brief
from seisgis.publish.phrasing import Words
from seisgis.publish.report import charts
from seisgis.publish.report.districts import Grounds
from seisgis.publish.report.headline import headline, public_headline
from seisgis.publish.report.real_earthquakes import real_earthquakes
from seisgis.publish.report.tallies import Tallies
from seisgis.publish.row_groups import footer
from seisgis.publish.saved_csv import Row, changes_by_kind, problems_by_code
from seisgis.publish.shortlists import IN_REPORT, SITE_FLAGS, Shortlist, Shortlists, in_district
from seisgis.publish.templating import templates
from seisgis.publish.totals import Totals, mostly_unknown
from seisgis.publish.withholding import GROUPS, PublicTotals
from seisgis.schema import columns
from seisgis.schema.columns import PAID_ACTIONS
from seisgis.schema.findings import Manifest
from seisgis.schema.stored import cause_in_words

# Left out of run.json by a run that has nothing to say of them.
_OPTIONAL_FINDINGS = (
    *("budget", "scenario", "validation", "changes", "joins", "records", "cases"),
    *("identity", "inference", "learning", "audit", "order_test"),
)
_CHANGES_OF_A_KIND = 8


def write_report(
    folder: Path,
    manifest: Manifest,
    words: Words,
    totals: Totals,
    lists: Shortlists,
    tallies: Tallies,
    grounds: dict[str, Grounds],
) -> None:
    first = {
        name: Shortlist(lists[name].total, lists[name].buildings[:n])
        for name, n in IN_REPORT.items()
    }
    warnings = statements.warnings(manifest, words, briefly=True)
    has_top = totals.whole.classed and lists["waiting"].total
    values = _about(manifest, words, public=False) | {
        "run": dict.fromkeys(_OPTIONAL_FINDINGS) | dict(manifest),
        "region": words.region(totals.townships),
        "warnings": warnings,
        "totals": totals,
        "whole": totals.whole,
        "tallies": tallies,
        "lists": lists | first,
        "briefed": _briefed(manifest, warnings) if has_top else 0,
        "headline": headline(totals.whole, tallies, words),
        "problems": problems_by_code(folder, 1),
        "changed": _first_changes(folder) if manifest.get("changes") else [],
        "columns": footer(folder).schema.names,
    }
    _render("report.html", folder / "index.html", words, values)
    _render("brief.html", folder / "brief.html", words, values)
    if plan := manifest.get("budget"):
        items = costing.by_district(costing.items(plan))
        values["all_priority"] = sum(own.priority for own in grounds.values())
        for area in totals.townships:
            funded, unfunded = (lists[in_district(n, area.code)] for n in ("funded", "unfunded"))
            own = {
                "region": words.region([area]),
                "area": area,
                "items": items[area.code],
                "grounds": grounds[str(area.code)],
                "first": funded if funded.total or plan["programmes"] else unfunded,
            }
            _render(
                "district.html", folder / phrasing.district_page(area.code), words, values | own
            )


def _briefed(manifest: Manifest, warnings: list[str]) -> int:
    """How many buildings the brief has room for, beside its warnings and the plan's rules."""
    plan, changes = manifest.get("budget"), manifest.get("changes")
    crowding = [
        len(warnings) > 1,
        len(warnings) > 2,
        bool(plan and (plan["subsidy"] or plan["programmes"])),
        bool(changes and changes["plan"] and manifest.get("scenario")),
    ]
    return 10 - sum(crowding)


def _first_changes(folder: Path) -> list[Row]:
    return [row for kind in changes_by_kind(folder, _CHANGES_OF_A_KIND) for row in kind.rows]


def write_public_report(
    folder: Path, manifest: Manifest, words: Words, shown: PublicTotals
) -> None:
    """Neither the manifest nor the true totals reach this template, so it cannot leak them."""
    values = _about(manifest, words, public=True) | {
        "totals": shown,
        "region": words.region(shown.townships),
        "contact": list(filter(None, manifest["settings"]["agency"].values())),
        "headline": public_headline(shown, words),
        "rule": credits.withholding_rule(words.lang),
    }
    _render("public.html", folder / "public" / "index.html", words, values)


def _about(manifest: Manifest, words: Words, *, public: bool) -> dict[str, object]:
    files = [] if public else statements.input_dates(manifest, words)
    return {
        "created": manifest["created"],
        "inventory_date": statements.inventory_date(manifest),
        "provenance": statements.provenance(manifest, words) + files,
        "method": statements.method(words, public=public),
        "limits": statements.limits(manifest, words),
        "notices": credits.notices(manifest, words.lang, public=public),
        "credits": credits.credits(manifest, words.lang),
    }


def _render(template: str, path: Path, words: Words, values: dict[str, object]) -> None:
    path.parent.mkdir(exist_ok=True)
    page = _templates(words).get_template(template).render(values)
    path.write_text(page, encoding="utf-8", newline="\n")


@cache
def _templates(words: Words) -> Environment:
    pages = templates("report/templates")
    pages.filters |= {
        "percent": phrasing.percent,
        "rough": phrasing.rough,
        "rough_count": lambda value: f"{value:,.2f}".rstrip("0").rstrip("."),
        "score": phrasing.score,
        "district_page": phrasing.district_page,
        "map_link": phrasing.map_link,
        "cause": lambda cause: cause_in_words(cause, words.lang),
    }
    pages.globals |= {
        "t": words,
        "state": statements,
        "real_earthquakes": real_earthquakes,
        "costing": costing,
        "PAID_ACTIONS": PAID_ACTIONS,
        "geometry": charts,
        "learning_in_brief": learning_in_brief,
        "mostly_unknown": mostly_unknown,
        "palette": palette,
        "CLASSES": columns.RISK_CLASSES,
        "LOCATED_BY": columns.LOCATED_BY,
        "LEVELS": columns.LEVELS,
        "GROUPS": GROUPS,
        "HAZARDS": columns.LEVEL_COLUMNS,
        "PROGRAMMES": columns.PROGRAMMES,
        "SITE_FLAGS": SITE_FLAGS,
        "SCORE_LIMITS": SCORE_LIMITS,
    }
    return pages
