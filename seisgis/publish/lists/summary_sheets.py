"""The sheets of totals: by area, and for a scenario."""

from typing import Any

from seisgis.publish import statements
from seisgis.publish.lists.cover import Cover
from seisgis.publish.lists.sheet import COUNT, SHARE, Cell, Sheet, Style
from seisgis.publish.phrasing import Words
from seisgis.publish.statements import SCENARIO_BOUNDS, SCENARIO_MEASURES, scenario_missed
from seisgis.publish.totals import FIRST_PERCENTS, PROGRESS, Area, Totals
from seisgis.schema.columns import ACTIONS, RISK_CLASSES

MOST_SCENARIO_ROWS = 1_000

_PLACE = ("county", "town", "village")


def district_sheet(totals: Totals, cover: Cover) -> Sheet:
    words = cover.words
    counted = _counted(words) + [words.term("action", name) for name in ACTIONS]
    counted += [words(f"phrases.progress.{name}") for name in PROGRESS]

    def numbers(area: Area) -> list[Cell]:
        steps = [*area.actions.values(), *area.progress.values()]
        return _counts(area, words) + [Cell(count, COUNT) for count in steps]

    rows = [[Cell(t.county), Cell(t.town), *numbers(t)] for t in totals.townships]
    # A row of totals would be sorted and summed along with the districts.
    classes = [
        words("phrases.counted", name=words.term("risk_class", name).lower(), count=count)
        for name, count in totals.whole.classes.items()
    ]
    whole = words("lists.about.whole", total=totals.whole.buildings, classes=words.listed(classes))
    notes = [words("lists.about.districts"), whole, *statements.demolished(totals.whole, words)]
    notes += statements.where_to_start(totals.whole, words)
    return cover.sheet("districts", notes, words.headings(*_PLACE[:2]) + counted, rows, 2)


def village_sheet(totals: Totals, cover: Cover) -> Sheet:
    words = cover.words
    unknown = words("phrases.village_unknown")
    rows = [
        [
            *(Cell(v.county), Cell(v.town), Cell(v.village or unknown)),
            *_counts(v, words),
            Cell(v.progress["demolished"], COUNT),
        ]
        for v in totals.villages
    ]
    headings = [*words.headings(*_PLACE), *_counted(words), words("phrases.progress.demolished")]
    return cover.sheet("villages", [words("lists.about.villages")], headings, rows, 3)


def scenario_sheets(cover: Cover) -> list[Sheet]:
    """Worst first, so that a capped sheet keeps what matters."""
    words, scenario = cover.words, cover.manifest["scenario"]
    measures = [(m, bound) for m in SCENARIO_MEASURES for bound in SCENARIO_BOUNDS]
    counted = [words("phrases.buildings"), words("lists.heading.left_out")] + [
        words(f"lists.bound.{bound}", measure=words(f"phrases.measure.{m}"))
        for m, bound in measures
    ]
    sheets = []
    for level in ("districts", "villages"):
        place = _PLACE if level == "villages" else _PLACE[:2]
        # An area of which nothing could be worked out comes first, and not among the safest.
        areas: list[Any] = sorted(  # read by names that are worked out
            scenario[level], key=lambda a: (not scenario_missed(a), -a["severe"]["expected"])
        )
        rows = [
            [
                *(Cell(area[name] or words("phrases.village_unknown")) for name in place),
                Cell(area["buildings"], COUNT),
                Cell(area["without_distance"], COUNT),
                *(
                    Cell(words("terms.unknown"))
                    if scenario_missed(area)
                    else Cell(round(area[m][bound], 1), Style(decimals=1))
                    for m, bound in measures
                ),
            ]
            for area in areas[:MOST_SCENARIO_ROWS]
        ]
        notes = [*statements.scenario_assumptions(scenario, words)]
        notes += statements.scenario_gaps(cover.manifest, words)
        notes.append(cover.extent(len(rows), len(areas), "run.json"))
        headings = words.headings(*place) + counted
        sheets.append(cover.sheet(f"scenario_{level}", notes, headings, rows, len(place)))
    return sheets


def _counted(words: Words) -> list[str]:
    classes = [words.term("risk_class", name) for name in RISK_CLASSES]
    top = [words("phrases.top", share=share) for share in FIRST_PERCENTS]
    return [words("phrases.buildings"), *classes, words("lists.heading.high_share"), *top]


def _counts(area: Area, words: Words) -> list[Cell]:
    counts = [Cell(count, COUNT) for count in (area.buildings, *area.classes.values())]
    # Among those that could be classed, so that ignorance does not pass for safety.
    share = Cell(round(area.high_or_very_high / area.classed, 3) if area.classed else None, SHARE)
    if area.mostly_unknown:
        share = Cell(words("terms.unknown"))
    return [*counts, share, *(Cell(count, COUNT) for count in area.top.values())]
