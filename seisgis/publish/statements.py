"""The findings of a run as sentences, for the workbooks and the report alike."""

import math
from collections import defaultdict
from collections.abc import Mapping
from pathlib import PureWindowsPath
from typing import Any

from seisgis.publish import costing
from seisgis.publish.phrasing import Words, percent, score
from seisgis.publish.totals import Area
from seisgis.schema.findings import Budget, Changes, Manifest, Reach, Scenario
from seisgis.settings import Funding, Programmes
from seisgis.wording import say

# Only the totals that come within a factor of three for Chi-Chi. run.json has the others.
SCENARIO_MEASURES = ("severe", "deaths")
SCENARIO_BOUNDS = ("low", "expected", "high")

_METHOD = ("estimate", "engineer", "risk", "classes")
_METHOD_OF_LISTS = ("rank", "size", "actions")
_LIMITS = ("not_a_verdict", "unseen", "order", "priors", "ground")


def shrink(manifest: Manifest, words: Words) -> list[str]:
    """The warning that the inventory shrank sharply, if it did."""
    shrunk = found["shrink"] if (found := manifest.get("changes")) else None
    return [say("changes.shrink", words.lang, **shrunk)] if shrunk else []


def unmatched_tags(manifest: Manifest) -> list[tuple[str, int]]:
    """Each joined file or file of records with tags that matched no building, and how many."""
    records = manifest.get("records")
    files = [*manifest.get("joins", []), *([records] if records else [])]
    return [(file["file"], count) for file in files if (count := file.get("unmatched_tags"))]


def warnings(manifest: Manifest, words: Words, *, briefly: bool = False) -> list[str]:
    """What may be missing from the results, and must be known before they are used."""
    found = manifest.get("changes")
    counts = {
        "records_lost": found.get("records_lost", 0) if found else 0,
        "tags_unmatched": sum(count for _, count in unmatched_tags(manifest)),
    }
    said = [words(f"statements.warning.{name}", count=n) for name, n in counts.items() if n]
    if briefly and found and found["shrink"]:
        return [say("statements.warning.shrink", words.lang, **found["shrink"]), *said]
    return shrink(manifest, words) + said


def changes(found: Changes, words: Words) -> str:
    counts = {name: found[name] for name in ("added", "removed", "changed")}
    plan = plan_changes(found, words)
    key = "some" if any(counts.values()) else "only_plan" if plan else "none"
    said = words(
        f"statements.changes.{key}",
        date=words.date(found["previous"]),
        rose=found["class_rose"],
        fell=found["class_fell"],
        **counts,
    )
    return words.sentences([said, *plan])


def plan_changes(found: Changes, words: Words) -> list[str]:
    if not (plan := found.get("plan")):
        return []
    budgets = {
        when: words("statements.changes.no_budget") if ntd is None else words.money(ntd)
        for when, ntd in (("before", plan["budget_before_ntd"]), ("after", plan["budget_ntd"]))
    }
    key = "same_budget" if plan["budget_before_ntd"] == plan["budget_ntd"] else "budget"
    spent = {
        "spent_before": words.money(plan["spent_before_ntd"]),
        "spent": words.money(plan["spent_ntd"]),
    }
    return [
        words(f"statements.changes.{key}", **budgets),
        words("statements.changes.plan", **plan, **spent),
    ]


def recorded(record: Mapping[str, Any], words: Words) -> str:
    """What a row of the records says of a building that the inventory lacks."""
    labels = ("hazard_tag", "detailed_result", "status")
    said = {name: words.term(name, record[name]) for name in labels if record.get(name)}
    if record.get("official_score") is not None:
        said["official_score"] = score(record["official_score"])
    said |= {name: record[name] for name in ("evaluated_on", "stage", "note") if record.get(name)}
    return words.clauses(
        words("card.labelled", label=words(f"columns.{name}"), text=text)
        for name, text in said.items()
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
    uncosted = budget_scope(plan, words) + uncosted
    if not plan["funded"]:
        is_left = uncosted or unfunded_red_tags(plan, words)
        key = "too_small" if plan["needed_ntd"] else "unspent" if is_left else "nothing_waits"
        return [words(f"statements.budget.{key}", **amounts), *uncosted]
    bought = [
        words("phrases.counted", name=words.term("action", action).lower(), count=step["funded"])
        for action, step in plan["actions"].items()
        if step["funded"]
    ]
    buys = words("statements.budget.buys", bought=words.listed(bought), **amounts)
    bill = _retrofit_bill(plan["retrofit_bill"], words)
    return [words.sentences([buys, *uncosted]), _risk_reached(plan, words), *bill]


def unfunded_red_tags(plan: Budget, words: Words) -> list[str]:
    counts = plan.get("unfunded_red_tags", {})  # earlier runs did not count them
    return [words(f"statements.budget.red_tags.{why}", count=n) for why, n in counts.items() if n]


def budget_scope(plan: Budget, words: Words) -> list[str]:
    names = words.listed(words.term("programme", name) for name in plan["programmes"])
    outside = plan["outside_programmes"]
    return [words("statements.budget.scope", programmes=names, count=outside)] if names else []


def reserved_shares(plan: Budget, words: Words) -> list[str]:
    return [
        words(
            "report.budget.share",
            name=words.term("action", name) if name in plan["actions"] else name,
            share=percent(share["share"]),
            reserved=words.money(share["reserved_ntd"]),
            spent=words.money(share["spent_ntd"]),
        )
        for share in plan["shares"]
        if (name := share["name"])
    ]


def best_rival(reach: Reach) -> tuple[str, float]:
    """The plain rule that reaches most, and how much."""
    rivals = {
        "oldest_first": reach["risk_reached_oldest_first"],
        "largest_first": reach["risk_reached_largest_first"],
    }
    return max(rivals.items(), key=lambda rival: rival[1])


def risk_reached(plan: Budget, words: Words) -> str:
    rule, share = best_rival(plan)
    rival = {"rule": words(f"statements.budget.{rule}"), "rival": percent(share)}
    return words("statements.budget.reaches", reached=percent(plan["risk_reached"]), **rival)


def _risk_reached(plan: Budget, words: Words) -> str:
    sentences = [risk_reached(plan, words)]
    retrofits_ntd = plan["actions"]["retrofit"]["spent_ntd"]
    if retrofits_ntd and plan["risk_reached"] < best_rival(plan)[1]:
        share = percent(retrofits_ntd, plan["spent_ntd"])
        sentences.append(words("statements.budget.retrofits_first", share=share))
    return words.sentences(sentences)


def _retrofit_bill(bill: dict[str, float], words: Words) -> list[str]:
    if not bill["high_ntd"]:
        return []
    sums = {name: words.money(bill[f"{name}_ntd"]) for name in ("low", "likely", "high")}
    fewest, most = math.floor(bill["buildings_low"]), math.ceil(bill["buildings_high"])
    said = [words("statements.budget.bill", fewest=fewest, most=most, **sums)]
    if "city_high_ntd" in bill:
        shares = {name: words.money(bill[f"city_{name}_ntd"]) for name in ("low", "high")}
        said.append(words("statements.budget.city_bill", **shares))
    return [words.sentences(said)]


def validation_doubts(manifest: Manifest, words: Words) -> list[str]:
    found = manifest.get("validation")
    if not (found and found["warning"]):
        return []
    doubts = [
        words(f"statements.doubt.{name}", points=round(abs(found["bias"])))
        for name in found["doubts"]
    ]
    return [words("statements.doubt.warning", doubts=words.clauses(doubts))]


def unit_costs(manifest: Manifest, words: Words) -> str:
    costs = {name: round(ntd) for name, ntd in manifest["unit_costs"].items()}
    if not manifest["settings"].get("subsidy"):
        return words("statements.unit_costs", **costs)
    fees = costing.fees(Funding(**manifest["settings"]["funding"]), words)
    return words("statements.banded_costs", **costs, **fees)


def scenario_assumptions(scenario: Scenario, words: Words) -> list[str]:
    name, in_chinese = words.fault(scenario), scenario["fault"]
    source = "of_model" if scenario["dip_deg"] else "from_length"
    plane = [words(f"statements.scenario.{scenario['geometry']}", **scenario)]
    if others := scenario["breaks_with"]:
        plane.append(words("statements.scenario.breaks_with", faults=words.listed(others)))
    return [
        words(
            f"statements.scenario.{'given' if scenario['magnitude_given'] else source}",
            fault=name if name == in_chinese else f"{name} ({in_chinese})",
            magnitude=scenario["magnitude"],
            length_km=scenario["length_km"],
        ),
        words.sentences(plane),
        words.sentences([words("statements.scenario.curves"), words("statements.scenario.range")]),
    ]


def scenario_missed(area: Mapping[str, Any]) -> bool:
    """Whether none of an area's buildings could be shaken, so that its zeros say nothing."""
    return bool(area["without_distance"] and not area["buildings"])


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


def limits(manifest: Manifest, words: Words) -> list[str]:
    """That the order is firmer than the class is not claimed where engineers' scores deny it."""
    found = manifest.get("validation")
    denied = ["order"] if found and "order" in found["doubts"] else []
    return [words(f"statements.limits.{name}") for name in _LIMITS if name not in denied]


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
