"""The findings of a run as sentences, for the workbooks and the report alike."""

import math
from collections import defaultdict
from pathlib import PureWindowsPath

from seisgis.publish.phrasing import Words, percent
from seisgis.publish.totals import Area
from seisgis.schema.findings import Budget, Changes, Manifest, Scenario
from seisgis.settings import Programmes
from seisgis.wording import say

# Only the totals that come within a factor of three for Chi-Chi. run.json has the others.
SCENARIO_MEASURES = ("severe", "deaths")

_METHOD = ("estimate", "engineer", "risk", "classes")
_METHOD_OF_LISTS = ("rank", "size", "actions")
_LIMITS = ("not_a_verdict", "unseen", "order", "priors", "ground")


def shrink(manifest: Manifest, words: Words) -> list[str]:
    """The warning that the inventory shrank sharply, if it did."""
    shrunk = found["shrink"] if (found := manifest.get("changes")) else None
    return [say("changes.shrink", words.lang, **shrunk)] if shrunk else []


def changes(found: Changes, words: Words) -> str:
    counts = {name: found[name] for name in ("added", "removed", "changed")}
    key = "some" if any(counts.values()) else "none"
    return words(
        f"statements.changes.{key}",
        date=words.date(found["previous"]),
        rose=found["class_rose"],
        fell=found["class_fell"],
        **counts,
    )


def demolished(whole: Area, words: Words) -> list[str]:
    count = whole.progress["demolished"]
    return [words("statements.demolished", count=count)] if count else []


def where_to_start(whole: Area, words: Words) -> list[str]:
    counts = {f"top_{share}": count for share, count in whole.top.items()}
    return [words("statements.start", **counts)] if any(counts.values()) else []


def budget(manifest: Manifest, words: Words) -> list[str]:
    """What the budget buys, how much risk that reaches, and the bill that may follow."""
    plan = manifest["budget"]
    amounts = {
        n.removesuffix("_ntd"): words.money(plan[n])
        for n in ("budget_ntd", "spent_ntd", "needed_ntd")
    }
    incomplete = manifest["actions"]["complete_record"]
    uncosted = [words("statements.budget.uncosted", count=incomplete)] if incomplete else []
    if not plan["funded"]:
        key = "too_small" if plan["needed_ntd"] else "unspent" if incomplete else "nothing_waits"
        return [words(f"statements.budget.{key}", **amounts), *uncosted]
    bought = [
        words("phrases.counted", name=words.term("action", action).lower(), count=step["funded"])
        for action, step in plan["actions"].items()
        if step["funded"]
    ]
    buys = words("statements.budget.buys", bought=words.listed(bought), **amounts)
    bill = _retrofit_bill(plan["retrofit_bill"], words)
    return [words.sentences([buys, *uncosted]), _risk_reached(plan, words), *bill]


def _risk_reached(plan: Budget, words: Words) -> str:
    reached, oldest_first = plan["risk_reached"], plan["risk_reached_oldest_first"]
    shares = {"reached": percent(reached), "oldest_first": percent(oldest_first)}
    sentences = [words("statements.budget.reaches", **shares)]
    retrofits_ntd = plan["actions"]["retrofit"]["spent_ntd"]
    if retrofits_ntd and reached < oldest_first:
        share = percent(retrofits_ntd, plan["spent_ntd"])
        sentences.append(words("statements.budget.retrofits_first", share=share))
    return words.sentences(sentences)


def _retrofit_bill(bill: dict[str, float], words: Words) -> list[str]:
    if not bill["high_ntd"]:
        return []
    sums = {name: words.money(bill[f"{name}_ntd"]) for name in ("low", "likely", "high")}
    fewest, most = math.floor(bill["buildings_low"]), math.ceil(bill["buildings_high"])
    return [words("statements.budget.bill", fewest=fewest, most=most, **sums)]


def unit_costs(manifest: Manifest, words: Words) -> str:
    costs = {name: round(ntd) for name, ntd in manifest["unit_costs"].items()}
    return words("statements.unit_costs", **costs)


def scenario_assumptions(scenario: Scenario, words: Words) -> list[str]:
    english = words.lang == "en" and scenario["fault_english"]
    source = "of_model" if scenario["dip_deg"] else "from_length"
    plane = [words(f"statements.scenario.{scenario['geometry']}", **scenario)]
    if others := scenario["breaks_with"]:
        plane.append(words("statements.scenario.breaks_with", faults=words.listed(others)))
    return [
        words(
            f"statements.scenario.{'given' if scenario['magnitude_given'] else source}",
            fault=f"{english} ({scenario['fault']})" if english else scenario["fault"],
            magnitude=scenario["magnitude"],
            length_km=scenario["length_km"],
        ),
        words.sentences(plane),
        words.sentences([words("statements.scenario.curves"), words("statements.scenario.range")]),
    ]


def scenario_gaps(manifest: Manifest, words: Words) -> list[str]:
    """The buildings that the totals leave out, and those for which they are a guess."""
    counts = {
        "left_out": manifest["scenario"]["total"]["without_distance"],
        "guessed": manifest["classes"]["too_little_known"],
    }
    return [words(f"statements.scenario.{key}", count=n) for key, n in counts.items() if n]


def programme_rule(programme: str, manifest: Manifest, words: Words) -> str:
    rule = programme_threshold(programme, manifest, words)
    named = words("statements.programme.rule", name=words.term("programme", programme), rule=rule)
    return words.sentences([named, programmes_dated(manifest, words)])


def programme_threshold(programme: str, manifest: Manifest, words: Words) -> str:
    figures = {
        name: f"{value:g}" if isinstance(value, int | float) else words.date(value.isoformat())
        for name, value in Programmes(**manifest["settings"]["programmes"])
        if value is not None
    }
    return words(f"statements.programme.{programme}", **figures)


def programmes_dated(manifest: Manifest, words: Words) -> str:
    day = manifest.get("as_of") or manifest["created"]
    return words("statements.programme.dated", date=words.date(day))


def programme_caution(manifest: Manifest, words: Words) -> str:
    sentences = [words("statements.programme.caution")]
    if unknown := manifest["classes"]["too_little_known"]:
        sentences.append(words("statements.programme.unknown", count=unknown))
    return words.sentences(sentences)


def method(words: Words, *, public: bool = False) -> list[str]:
    names = _METHOD if public else _METHOD + _METHOD_OF_LISTS
    return [words(f"statements.method.{name}") for name in names]


def limits(words: Words) -> list[str]:
    return [words(f"statements.limits.{name}") for name in _LIMITS]


def provenance(manifest: Manifest, words: Words) -> list[str]:
    """When the run was made, and on which code edition and reference data."""
    reference = manifest["reference"]
    sentences = [
        words(
            "statements.run",
            date=words.date(manifest["created"]),
            version=manifest["versions"]["seisgis"],
            edition=reference["edition"],
        )
    ]
    for layer in ("faults", "vs30", "boundaries", "liquefaction", "dem"):
        if used := reference.get(layer):
            sentences.append(
                words(
                    f"statements.reference.{used['source']}",
                    layer=words(f"statements.layer.{layer}"),
                    date=used.get("fetched_on") and words.date(used["fetched_on"]),
                )
            )
    return sentences


def input_dates(manifest: Manifest, words: Words) -> list[str]:
    """When each file was last saved, so that a schedule fed stale files is noticed."""
    alike = defaultdict(list)
    for file in manifest["checksums"]:
        # A Windows path splits at either kind of slash.
        alike[file["role"], words.date(file["modified"])].append(PureWindowsPath(file["path"]).name)
    return [
        words(
            "statements.input.few" if len(names) <= 3 else "statements.input.many",
            files=words.listed(names[:3]),
            count=len(names),
            date=date,
        )
        for (_, date), names in alike.items()
    ]


def inventory_date(manifest: Manifest) -> str | None:
    """When the newest file of the inventory was saved; None if it came from no file."""
    saved = [file["modified"] for file in manifest["checksums"] if file["role"] == "inventory"]
    return max(saved, default=None)
