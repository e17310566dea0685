"""The estimate sheet (概算表): quantity, unit price and who pays, from the lines of a plan."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from seisgis.publish.phrasing import Words, exact_percent
from seisgis.schema.columns import ACTIONS, PAID_ACTIONS
from seisgis.schema.findings import MULTIPLES, TERMS, Bought, Budget, Manifest
from seisgis.settings import FUNDING_OF, Funding

PAYERS = ("central_ntd", "local_ntd", "owners_ntd")


@dataclass(frozen=True)
class Amounts:
    buildings: int = 0
    budgeted_ntd: int = 0  # the city's share, set aside as if every owner took part
    # The rest is what is expected, once the take-up is allowed for.
    taking_part: float = 0
    cost_ntd: int = 0
    central_ntd: int = 0
    local_ntd: int = 0
    owners_ntd: int = 0

    def __add__(self, other: "Amounts") -> "Amounts":
        return Amounts(
            *(a + b for a, b in zip(vars(self).values(), vars(other).values(), strict=True))
        )


@dataclass(frozen=True)
class Item:
    """Lines added up. What they were not told apart by is None."""

    amounts: dict[str, Amounts]  # under "waiting", and each of `MULTIPLES`
    towncode: str | None = None
    action: str | None = None
    terms: str | None = None
    unit_ntd: float | None = None

    @property
    def funded(self) -> Amounts:
        return self.amounts["all"]

    @property
    def waiting(self) -> Amounts:
        return self.amounts["waiting"]


def items(plan: Budget) -> list[Item]:
    """Each line is rounded once, here, so that every table adds up to the same dollar."""
    rules = Funding(**plan["funding"])
    lines: list[Any] = plan["lines"]  # read by names that are worked out
    return [
        Item(
            {name: _amounts(line[name], line["terms"], rules) for name in ("waiting", *MULTIPLES)},
            *(line[name] for name in ("towncode", "action", "terms", "unit_ntd")),
        )
        for line in lines
    ]


def _amounts(bought: Bought, terms: str, rules: Funding) -> Amounts:
    part = 1 if terms == "public" else rules.take_up
    cost_ntd, city_ntd = round(bought["cost_ntd"] * part), round(bought["city_cost_ntd"] * part)
    central_ntd = round(city_ntd * rules.central_share)
    return Amounts(
        bought["buildings"],
        round(bought["city_cost_ntd"]),
        bought["buildings"] * part,
        *(cost_ntd, central_ntd, city_ntd - central_ntd, cost_ntd - city_ntd),
    )


def total(some: Iterable[Item], **alike: Any) -> Item:
    amounts = dict.fromkeys(("waiting", *MULTIPLES), Amounts())
    for item in some:
        amounts = {name: amounts[name] + item.amounts[name] for name in amounts}
    return Item(amounts, **alike)


def by(some: Iterable[Item], *names: str) -> list[Item]:
    """Added up by these attributes, in the order of the steps and then of the prices."""
    groups = defaultdict(list)
    for item in sorted(some, key=_order):
        groups[tuple(getattr(item, name) for name in names)].append(item)
    return [total(group, **dict(zip(names, key, strict=True))) for key, group in groups.items()]


def _order(item: Item) -> tuple[int, float, int]:
    return ACTIONS.index(item.action), item.unit_ntd or 0, TERMS.index(item.terms)


def by_district(some: Iterable[Item]) -> dict[str | None, list[Item]]:
    """A district in which nothing waits has no items."""
    groups = defaultdict(list)
    for item in some:
        groups[item.towncode].append(item)
    return groups


def heading(name: str, plan: Budget, words: Words) -> str:
    """Sums that allow for the take-up say so, since the map and the lists give them whole."""
    text = words(f"costing.heading.{name}")
    is_expected = name in ("cost_ntd", *PAYERS) and plan["funding"]["take_up"] < 1
    return words("costing.expected", heading=text) if is_expected else text


def waiting(actions: Mapping[str, int]) -> int:
    """All whose step costs money, as every page counts them, within the plan's scope or not."""
    return sum(actions[name] for name in PAID_ACTIONS)


def waiting_heading(manifest: Manifest, words: Words) -> str:
    """For the plan's own counts, which leave out other programmes and owners who declined."""
    planned = sum(step["waiting"] for step in manifest["budget"]["actions"].values())
    is_all = planned == waiting(manifest["actions"])
    return words("statements.budget.heading.waiting" if is_all else "costing.heading.in_scope")


def terms(item: Item, plan: Budget, words: Words) -> str:
    """Whose buildings they are, and what the city pays for them."""
    rules = Funding(**plan["funding"])
    whose = words(f"costing.whose.{item.terms}", score=f"{rules.high_score_over:g}")
    if item.terms == "public" or not plan["subsidy"]:
        return whose
    if item.action != "retrofit":
        return words("costing.at_share", whose=whose, share=exact_percent(rules.evaluation_share))
    share = rules.high_score_share if "high_score" in str(item.terms) else rules.retrofit_share
    cap_ntd = rules.townhouse_cap_ntd if "townhouse" in str(item.terms) else rules.retrofit_cap_ntd
    return words(
        "costing.capped", whose=whose, share=exact_percent(share), cap=words.money_in_full(cap_ntd)
    )


def who_pays(plan: Budget, words: Words) -> str:
    """The rules in a few sentences."""
    values = _values(rules := Funding(**plan["funding"]), words)
    said = ["subsidy" if plan["subsidy"] else "whole"]
    said += ["central"] * (rules.central_share > 0) + ["take_up"] * (rules.take_up < 1)
    return words.sentences(words(f"costing.pays.{name}", **values) for name in said)


def fees(rules: Funding, words: Words) -> dict[str, str]:
    return {name: text for name, text in _values(rules, words).items() if name.endswith("_fees")}


def rules_with_sources(plan: Budget, words: Words) -> list[tuple[str, str, str]]:
    """Each rule that applies: its name, its value and where that comes from."""
    values, found = _values(rules := Funding(**plan["funding"]), words), []
    for name in values if plan["subsidy"] else ("central_share", "take_up"):
        if getattr(rules, name) != Funding.model_fields[name].default:
            source = rules.source or words("costing.source.settings")
        elif name in ("evaluation_share", "central_share", "take_up"):
            source = words("costing.source.assumed")
        else:
            source = words(f"costing.source.{'fees' if name.endswith('_fees') else 'subsidy'}")
        found.append((words(f"costing.rule.{name}"), values[name], source))
    return found


def rules_dated(words: Words) -> str:
    return words("costing.dated", date=words.date(FUNDING_OF.isoformat()))


def _values(rules: Funding, words: Words) -> dict[str, str]:
    def worded(name: str, value: Any) -> str:
        if isinstance(value, dict):
            bands = sorted(
                (int(least_m2), words.money_in_full(ntd)) for least_m2, ntd in value.items()
            )
            return words.clauses(
                words("costing.band", area=least_m2, fee=fee) if least_m2 else fee
                for least_m2, fee in bands
            )
        if name.endswith("_ntd"):
            return words.money_in_full(value)
        return f"{value:g}" if name == "high_score_over" else exact_percent(value)

    return {name: worded(name, value) for name, value in rules if name != "source"}
