"""The report in a sentence, and what to do about it in another."""

from dataclasses import dataclass

from seisgis.publish.phrasing import Words, percent
from seisgis.publish.report.tallies import Tallies
from seisgis.publish.totals import Area, mostly_unknown
from seisgis.publish.withholding import PublicTotals


@dataclass(frozen=True)
class Headline:
    finding: str
    advice: str


def headline(whole: Area, tallies: Tallies, words: Words) -> Headline:
    finding = _finding(whole.buildings, whole.high_or_very_high, whole.unknown, words)
    steps = [
        words(f"report.headline.step.{action}", count=count)
        for action, count in whole.actions.items()
        if count and action != "none" and not (action == "complete_record" and whole.mostly_unknown)
    ]
    advice = [_what_to_add(tallies, words)] if whole.mostly_unknown else []
    if steps:
        advice.append(words("report.headline.steps", steps=words.listed(steps)))
    return Headline(finding, words.sentences(advice) or words("report.headline.nothing_waits"))


def public_headline(shown: PublicTotals, words: Words) -> str:
    """From the published counts alone. A withheld one may be anything, and is never taken as 0."""
    whole, least = shown.whole, shown.least_unknown
    total, high = whole.buildings, whole.groups["high_or_very_high"]
    unknown = whole.groups["too_little_known"]
    if total is None:
        return words("report.headline.too_few")
    if mostly_unknown(least, total):
        return _unknown_finding(total, least, words, exact=unknown is not None)
    if high is None:
        return words("report.headline.high_withheld", total=total)
    if unknown is None:
        key = "high_unknown_withheld" if high else "unknown_withheld"
        return words(f"report.headline.{key}", total=total, count=high)
    return _finding(total, high, unknown, words)


def _finding(total: int, high: int, unknown: int, words: Words) -> str:
    if not total:
        return words("report.headline.none_standing")
    if mostly_unknown(unknown, total):
        return _unknown_finding(total, unknown, words, exact=True)
    key = ("high" if high else "none_high") + ("_of_classed" if unknown else "")
    classed = total - unknown
    counts = {"total": classed, "count": high, "unknown": unknown}
    return words(f"report.headline.{key}", share=percent(high, classed), **counts)


def _unknown_finding(total: int, unknown: int, words: Words, *, exact: bool) -> str:
    key = "all_unknown" if unknown == total else "mostly_unknown" if exact else "least_unknown"
    share = percent(unknown, total)
    return words(f"report.headline.{key}", total=total, count=unknown, share=share)


def _what_to_add(tallies: Tallies, words: Words) -> str:
    no_year = tallies.by_class["era"]["unknown"]["too_little_known"]
    unknown = sum(tallies.counts("era", ("too_little_known",)).values())
    if 2 * no_year >= unknown:
        return words("report.headline.add_year", count=no_year)
    return words("report.headline.add_structure", count=unknown - no_year)
