"""The report in a sentence, and what to do about it in another."""

from dataclasses import dataclass

from seisgis.publish.phrasing import Words, percent
from seisgis.publish.report.tallies import Tallies
from seisgis.publish.totals import Area
from seisgis.publish.withholding import PublicArea


@dataclass(frozen=True)
class Headline:
    finding: str
    advice: str


def headline(whole: Area, tallies: Tallies, words: Words) -> Headline:
    total, unknown = whole.buildings, whole.classes["too_little_known"]
    finding = _finding(total, whole.high_or_very_high, unknown, words)
    advice = [_next_steps(whole, words)]
    if 2 * unknown > total:
        advice = [_what_to_add(tallies, words), *(step for step in advice if step)]
    return Headline(finding, words.sentences(advice) or words("report.headline.nothing_waits"))


def public_headline(whole: PublicArea, words: Words) -> str:
    total, high = whole.buildings, whole.groups["high_or_very_high"]
    unknown = whole.groups["too_little_known"] or 0
    if total is None:
        return words("report.headline.too_few")
    if high is None and 2 * unknown <= total:
        return words("report.headline.count_only", total=total)
    return _finding(total, high or 0, unknown, words)


def _finding(total: int, high: int, unknown: int, words: Words) -> str:
    if unknown == total:
        return words("report.headline.all_unknown", total=total)
    if 2 * unknown > total:
        key, count = "mostly_unknown", unknown
    else:
        key, count = "high" if high else "none_high", high
    return words(f"report.headline.{key}", total=total, count=count, share=percent(count, total))


def _next_steps(whole: Area, words: Words) -> str:
    steps = [
        words(f"report.headline.step.{action}", count=whole.actions[action])
        for action in ("retrofit", "detailed_evaluation", "preliminary_evaluation")
        if whole.actions[action]
    ]
    return words("report.headline.steps", steps=words.listed(steps)) if steps else ""


def _what_to_add(tallies: Tallies, words: Words) -> str:
    no_year = tallies.by_class["era"]["unknown"]["too_little_known"]
    unknown = sum(tallies.counts("era", ("too_little_known",)).values())
    if 2 * no_year >= unknown:
        return words("report.headline.add_year", count=no_year)
    return words("report.headline.add_structure", count=unknown - no_year)
