"""Why a building changed, from which of its columns differ and what differed between the runs."""

from collections.abc import Iterator
from collections.abc import Set as AbstractSet

from seisgis.runs.provenance import DECIDED, FETCHED
from seisgis.schema.columns import CASE, GIVEN
from seisgis.schema.evidence import FINDINGS

Names = AbstractSet[str]

STATED = ("name", "address", *(column.name for column in (*GIVEN, *CASE)))
POSITION = ("lon", "lat")
AREA = ("towncode", "villcode")
GROUND = ("vs30_m_s", "site_class")
DEMAND = ("SDS", "SD1", "SMS", "SM1")
# Rank and funding are left out, since they move whenever another building does.
OUTCOME = ("basis", "score", "score_high", "risk", "risk_class", "priority", "action", "cost_ntd")
GUESS = ("p_before_2000", "nearby_era", "nearby_structure")
COMPARED = (
    *STATED,
    *POSITION,
    "footprint_m2",
    *AREA,
    *GROUND,
    *DEMAND,
    *OUTCOME,
    *GUESS,
    "programmes",
)
# What holds of a building in either run, and so tells where a value came from.
CIRCUMSTANCES = (
    "has_point",
    "has_shape",
    "is_surveyed",
    "is_joined",
    "has_record",
    "states_vs30",
    "is_guessed",
    "is_learned",
)

_REFERENCE = {"faults", "vs30", "boundaries", FETCHED}
_SITE_CHECKS = {"liquefaction", "dem"}
# Settings that change how rows are read, and the fields that each can reach (None: any).
_READING: dict[str, set[str] | None] = {
    "column": None,
    "values": None,
    "file": None,
    "encoding": None,
    "crs": {"geometry"},
    "county": {"geometry", "town", "village"},
    "addresses": {"geometry", "address", "town", "village"},
    "age_as_of": {"year_built"},
    "only_in": set(),
}


def of_change(facts: Names, differs: Names) -> list[str]:
    """Every cause that could have reached the building; none if nothing of note changed.

    `facts` holds the columns that differ and the circumstances that hold.
    """
    fields = list(_fields(facts, differs))
    causes = [*fields, *_behind_fields(fields, facts, differs), *_behind_results(facts, differs)]
    causes += _taught(causes, facts, differs)
    has_new_results = bool(facts & {*DEMAND, *OUTCOME, *AREA, "programmes"})
    if has_new_results and not causes:
        causes = _likeliest(differs)
    # A new version may read, weigh or rank anything otherwise, whatever else has changed.
    if "version" in differs and (has_new_results or set(fields) & set(FINDINGS)):
        causes.append("version")
    if has_new_results and not causes:  # programmes depend on age and on closing dates
        causes = ["other" if facts & {*DEMAND, *OUTCOME, *AREA} else "date"]
    return list(dict.fromkeys(causes))


def _taught(others: list[str], facts: Names, differs: Names) -> Iterator[str]:
    """What the rest of the city did to a building whose own record and site do not explain it."""
    if not facts & set(OUTCOME):
        return
    # Rounded weights may move while the columns that describe a guess stay the same.
    is_unexplained = not others and not _likeliest(differs) and differs != {"version"}
    has_new_guess = not others and facts & set(GUESS)
    if "is_guessed" in facts and "no_infer" in differs:
        yield from ("neighbours", "setting:no_infer")
    elif "is_guessed" in facts and (
        has_new_guess or (is_unexplained and "is_learned" not in facts)
    ):
        yield "neighbours"
    if "is_learned" in facts and ("learn" in differs or is_unexplained):
        yield "learning"


def _likeliest(differs: Names) -> list[str]:
    if differs & (_REFERENCE | _SITE_CHECKS):
        return ["reference_data"]
    if "edition" in differs:
        return ["edition"]
    return ["setting:pounding"] if "pounding" in differs else []


def of_arrival_or_loss(differs: Names) -> list[str]:
    settings = [f"setting:{name}" for name in _READING if name in differs]
    settings += [DECIDED] * (DECIDED in differs)
    if "inventory" in differs:
        return ["inventory", *settings]
    if not settings and differs & {"boundaries", FETCHED}:
        return ["reference_data"]
    return settings or ["version" if "version" in differs else "inventory"]


def _fields(facts: Names, differs: Names) -> Iterator[str]:
    yield from (name for name in STATED if name in facts)
    moved = bool(facts & set(POSITION))
    if moved or {"footprint_m2", "has_shape"} <= facts:
        yield "geometry"
    elif "footprint_m2" in facts:
        yield "footprint_m2"
    if "has_point" not in facts and facts & set(AREA):
        yield "town" if "towncode" in facts else "village"
    # The results hold the ground that was used, whether the city stated it or it was looked up.
    may_be_looked_up = moved or facts & set(AREA) or differs & {"edition", "version", *_REFERENCE}
    if "vs30_m_s" in facts:
        if "states_vs30" in facts or not may_be_looked_up:
            yield "vs30_m_s"
    elif "site_class" in facts and not may_be_looked_up:
        yield "site_class"


def _behind_fields(fields: list[str], facts: Names, differs: Names) -> Iterator[str]:
    """What, other than an edit to the inventory, may have changed these fields."""
    if not fields:
        return
    of_case = {column.name for column in CASE}.intersection(fields)
    if "has_record" in facts and "records" in differs and of_case != set(fields):
        yield "records"
    if of_case or ("has_record" in facts and "cases" in differs):
        yield "cases"
    if "is_joined" in facts and "join" in differs:
        yield "setting:join"
    for name, reach in _READING.items():
        if name in differs and (reach is None or reach.intersection(fields)):
            yield f"setting:{name}"
    if DECIDED in differs and of_case != set(fields):
        yield DECIDED
    if differs == {"version"}:
        yield "version"


def _behind_results(facts: Names, differs: Names) -> Iterator[str]:
    has_new_outcome = bool(facts & set(OUTCOME))
    if has_new_outcome and "is_surveyed" in facts and "surveys" in differs:
        yield "survey"
    if facts & set(DEMAND):
        if "edition" in differs:
            yield "edition"
        if differs & _REFERENCE:
            yield "reference_data"
    if has_new_outcome and "priors" in differs:
        yield "setting:priors"
    if "cost_ntd" in facts:
        yield from (f"setting:{name}" for name in ("subsidy", "funding") if name in differs)
    if "programmes" in facts and "programmes" in differs:
        yield "setting:programmes"
