"""The sheets of a budget: by step, by district, and the estimate sheet (概算表)."""

from seisgis.publish import costing, statements
from seisgis.publish.costing import Amounts, Item
from seisgis.publish.lists.cover import Cover
from seisgis.publish.lists.sheet import BLANK, COUNT, LINK, WRAPPED, Cell, Sheet, Style
from seisgis.publish.phrasing import district_page
from seisgis.publish.totals import Totals
from seisgis.schema.findings import MULTIPLES


def budget_sheets(totals: Totals, cover: Cover) -> list[Sheet]:
    found = costing.by_district(costing.items(cover.manifest["budget"]))
    return [_by_step(cover), _by_district(found, totals, cover), _estimate(found, totals, cover)]


def _by_step(cover: Cover) -> Sheet:
    words, manifest = cover.words, cover.manifest
    figures = ("waiting", "funded", "needed_ntd", "spent_ntd")
    headings = [
        words("columns.action"),
        costing.waiting_heading(manifest, words),
        *(words(f"statements.budget.heading.{f}") for f in figures[1:]),
    ]
    rows = [
        [Cell(words.term("action", action)), *(Cell(round(plan[f]), COUNT) for f in figures)]
        for action, plan in manifest["budget"]["actions"].items()
    ]
    notes = [
        *statements.budget(manifest, words),
        *statements.unfunded_red_tags(manifest["budget"], words),
        statements.unit_costs(manifest, words),
    ]
    return cover.sheet("budget", notes, headings, rows)


def _by_district(found: dict[str | None, list[Item]], totals: Totals, cover: Cover) -> Sheet:
    words, plan = cover.words, cover.manifest["budget"]
    figures = ("buildings", "budgeted_ntd", "cost_ntd", *costing.PAYERS)
    rows = []
    for area in totals.townships:
        whole = costing.total(found[area.code])
        steps = {
            item.action: item.funded.buildings for item in costing.by(found[area.code], "action")
        }
        counts = [
            costing.waiting(area.actions),
            *(steps.get(action, 0) for action in plan["actions"]),
        ]
        place = [Cell(area.county), Cell(area.town, LINK, district_page(area.code))]
        rows.append([*place, *(Cell(n, COUNT) for n in counts), *_cells(whole.funded, figures)])
    headings = [
        *words.headings("county", "town"),
        words("statements.budget.heading.waiting"),
        *(words("costing.funded_for", step=words.term("action", a)) for a in plan["actions"]),
        *(costing.heading(name, plan, words) for name in figures),
    ]
    notes = [words("lists.about.budget_districts"), costing.who_pays(plan, words)]
    return cover.sheet("budget_districts", notes, headings, rows, 2)


def _estimate(found: dict[str | None, list[Item]], totals: Totals, cover: Cover) -> Sheet:
    words, plan = cover.words, cover.manifest["budget"]
    counts = ("buildings", "taking_part") if plan["funding"]["take_up"] < 1 else ("buildings",)
    figures = (*counts, "cost_ntd", *costing.PAYERS)
    rows = [
        [
            *(Cell(area.county), Cell(area.town), Cell(words.term("action", item.action))),
            Cell(costing.terms(item, plan, words), WRAPPED),
            BLANK if item.unit_ntd is None else Cell(round(item.unit_ntd), COUNT),
            Cell(item.waiting.buildings, COUNT),
            *(cell for name in MULTIPLES for cell in _cells(item.amounts[name], figures)),
        ]
        for area in totals.townships
        for item in found[area.code]
    ]
    budgets = {name: words(f"costing.budget.{name}") for name in MULTIPLES}
    headings = [
        *words.headings("county", "town", "action"),
        *(words(f"costing.heading.{name}") for name in ("terms", "unit_ntd")),
        costing.waiting_heading(cover.manifest, words),
        *(
            words("costing.of_budget", budget=budget, heading=costing.heading(name, plan, words))
            for budget in budgets.values()
            for name in figures
        ),
    ]
    # A row of totals would be sorted and summed along with the lines.
    whole = costing.total(item for items in found.values() for item in items)
    notes = [words.sentences([words("costing.about"), words("costing.in_ntd")])]
    for name, budget in budgets.items():
        paid = whole.amounts[name]
        sums = {
            figure.removesuffix("_ntd"): words.money_in_full(getattr(paid, figure))
            for figure in ("cost_ntd", *costing.PAYERS)
        }
        notes.append(words("costing.sum", budget=budget, count=paid.buildings, **sums))
    return cover.sheet("estimate", [*notes, costing.who_pays(plan, words)], headings, rows, 3)


def _cells(paid: Amounts, figures: tuple[str, ...]) -> list[Cell]:
    styles = {"taking_part": Style(decimals=2)}
    return [Cell(round(getattr(paid, name), 6), styles.get(name, COUNT)) for name in figures]
