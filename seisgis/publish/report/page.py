"""``index.html`` and ``public/index.html``: self-contained pages with no script."""

from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from seisgis.publish import credits, palette, phrasing, statements
from seisgis.publish.phrasing import Words
from seisgis.publish.report import charts
from seisgis.publish.report.headline import headline, public_headline
from seisgis.publish.report.tallies import HAZARDS, Tallies
from seisgis.publish.row_groups import column_names
from seisgis.publish.saved_csv import problems_by_code
from seisgis.publish.shortlists import IN_REPORT, PROGRAMMES, SITE_FLAGS, Shortlist, Shortlists
from seisgis.publish.totals import Totals, mostly_unknown
from seisgis.publish.withholding import GROUPS, public_totals
from seisgis.schema import columns
from seisgis.schema.stored import Manifest, cause_in_words
from seisgis.wording import Language

# Left out of run.json by a run that has nothing to say of them.
_OPTIONAL_FINDINGS = ("budget", "scenario", "validation", "changes", "joins", "records", "identity")


def write_report(
    folder: Path,
    manifest: Manifest,
    lang: Language,
    totals: Totals,
    lists: Shortlists,
    tallies: Tallies,
) -> None:
    words = Words(lang)
    (folder / "public").mkdir(exist_ok=True)
    internal = _internal(folder, manifest, totals, lists, tallies, words)
    _render("report.html", folder / "index.html", words, internal)
    _render(
        "public.html", folder / "public" / "index.html", words, _public(manifest, totals, words)
    )


def _internal(
    folder: Path,
    manifest: Manifest,
    totals: Totals,
    lists: Shortlists,
    tallies: Tallies,
    words: Words,
) -> dict[str, Any]:
    first = {
        name: Shortlist(lists[name].total, lists[name].buildings[:length])
        for name, length in IN_REPORT.items()
    }
    return _about(manifest, totals, words, public=False) | {
        "run": dict.fromkeys(_OPTIONAL_FINDINGS) | manifest,
        "totals": totals,
        "whole": totals.whole,
        "tallies": tallies,
        "lists": lists | first,
        "headline": headline(totals.whole, tallies, words),
        "problems": problems_by_code(folder, 1),
        "columns": column_names(folder),
    }


def _public(manifest: Manifest, totals: Totals, words: Words) -> dict[str, Any]:
    """Neither the manifest nor the true totals reach this template, so it cannot leak them."""
    shown = public_totals(totals)
    return _about(manifest, totals, words, public=True) | {
        "totals": shown,
        "headline": public_headline(shown, words),
        "rule": credits.withholding_rule(words.lang),
    }


def _about(manifest: Manifest, totals: Totals, words: Words, *, public: bool) -> dict[str, Any]:
    files = [] if public else statements.input_dates(manifest, words)
    return {
        "region": words.region(totals.townships),
        "created": manifest["created"],
        "inventory_date": statements.inventory_date(manifest),
        "provenance": statements.provenance(manifest, words) + files,
        "method": statements.method(words, public=public),
        "notices": credits.notices(manifest, words.lang, public=public),
        "credits": credits.credits(manifest, words.lang),
    }


def _render(template: str, path: Path, words: Words, values: dict[str, Any]) -> None:
    page = _templates(words).get_template(template).render(values)
    path.write_text(page, encoding="utf-8", newline="\n")


@cache
def _templates(words: Words) -> Environment:
    templates = Environment(
        loader=PackageLoader(__package__, "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        extensions=["jinja2.ext.do"],
    )
    templates.filters |= {
        "number": lambda value: f"{value:,.0f}",
        "percent": phrasing.percent,
        "rough": phrasing.rough,
        "map_link": phrasing.map_link,
        "cause": lambda cause: cause_in_words(cause, words.lang),
    }
    templates.globals |= {
        "t": words,
        "state": statements,
        "geometry": charts,
        "mostly_unknown": mostly_unknown,
        "palette": palette,
        "CLASSES": columns.RISK_CLASSES,
        "LOCATED_BY": columns.LOCATED_BY,
        "LEVELS": columns.LEVELS,
        "GROUPS": GROUPS,
        "HAZARDS": HAZARDS,
        "PROGRAMMES": PROGRAMMES,
        "SITE_FLAGS": SITE_FLAGS,
    }
    return templates
