"""What the stages report of a run, and the ``run.json`` that holds it all."""

from typing import Any, NotRequired, TypedDict

Tally = dict[str, int]  # buildings by label


class Offer(TypedDict):
    """Columns that were not read, though their values look like a fact that the file lacks."""

    file: str
    fact: str  # year_built, storeys, structure, address or coordinates
    column: dict[str, str]  # the setting of that name which would read them
    share: float  # of the rows that were tried, those that would gain a value


class Input(TypedDict):
    name: str
    format: str
    encoding: str | None
    crs: str | None
    crs_guessed: NotRequired[bool]
    rows: int
    columns: dict[str, str]
    constants: NotRequired[dict[str, str]]
    offers: NotRequired[list[Offer]]


class Counts(TypedDict):
    rows_in: int
    buildings: int
    merged: int
    rejected: int


class _SideFile(TypedDict):
    file: str
    rows: int
    unmatched_rows: int
    unmatched_tags: NotRequired[int]
    buildings: int


class Join(_SideFile):
    offers: NotRequired[list[Offer]]
    matched_rows: int
    by: Tally
    buildings_unmatched: int
    conflicts: int
    uncertain: int


class Records(_SideFile):
    applied_rows: int
    unmatched: list[dict[str, int | str | None]]  # row, id, address
    unmatched_facts: list[dict[str, float | str | None]]  # what each of those rows states


Split = TypedDict("Split", {"from": str, "to": list[str]})
Joining = TypedDict("Joining", {"from": list[str], "to": str})


class Lineage(TypedDict):
    splits: list[Split]
    joins: list[Joining]


class Identity(TypedDict):
    given: int
    carried: int
    returned: int
    new: int
    retired: int
    splits: int
    joins: int
    lineage: Lineage


class Agreement(TypedDict):
    count: int
    inside: float
    bias: float


class Validation(Agreement):
    below: float
    above: float
    expected_inside: float
    mean_error: float
    rank_correlation: float | None
    warning: bool
    doubts: list[str]  # range, too_kind, too_harsh, order
    by_structure: dict[str, Agreement]
    by_era: dict[str, Agreement]


class Hidden(TypedDict):
    """Guesses at facts that are known, made with those facts hidden."""

    count: int
    right: float
    right_by_stock: float
    gain_over_city: float  # the share of the Brier score that is saved
    gain_over_stock: float
    auc: NotRequired[float | None]  # this and the next two are of a design before 2000
    mean_chance: NotRequired[float]
    true_share: NotRequired[float]


class Inference(TypedDict):
    known: int
    missing: int
    guessed: int
    outcome: NotRequired[str]  # used, too_few, only_new or no_help
    hidden: NotRequired[dict[str, Hidden]]  # random, blocks


class Miss(TypedDict):
    count: int
    mean_error: float
    bias: float
    inside: float


class _Group(TypedDict):
    family: str  # city, structure, era, height or district
    label: str
    name: str  # of a district, whose label is its code
    scores: int


class Term(_Group):
    factor: float
    low: float
    high: float


class Wanted(_Group):
    unscored: int
    narrows: float  # the share of the doubt in the factors that ten more scores would remove


class WildScore(TypedDict):
    id: str
    score: float
    low: int
    high: int
    may_be_reversed: bool


class WhatWasTaught(TypedDict):
    verdict: str  # helps, no_help or backwards
    before: Miss
    after: Miss  # out of sample
    gain: float
    scatter: float
    terms: list[Term]
    wild: list[WildScore]
    most_wanted: list[Wanted]


class Learning(TypedDict):
    asked: bool
    applied: bool
    scores: int
    lesson: NotRequired[WhatWasTaught]  # from twenty scores
    file: NotRequired[str]  # of the factors, if they help


class Audit(TypedDict):
    drawn: int
    sample: NotRequired[Miss]
    others: NotRequired[Miss]


class Area(TypedDict):
    auc: float
    low: float
    high: float


class OrderTest(TypedDict):
    counts: Tally  # tagged, undated among those, others
    orders: dict[str, Area]


class Reach(TypedDict):
    budget_ntd: float
    risk_reached: float
    risk_reached_oldest_first: float
    risk_reached_largest_first: float


class Share(TypedDict):
    name: str
    towncode: str | None
    share: float
    reserved_ntd: float
    spent_ntd: float


# On what terms a step is paid for. A 透天厝 has its own cap, and a high R earns a larger share.
TERMS = ("public", "private", "high_score", "townhouse", "townhouse_high_score")
# The budgets that the estimate sheet sets side by side, as multiples of the one given.
MULTIPLES = {"half": 0.5, "all": 1.0, "twice": 2.0}


class Bought(TypedDict):
    buildings: int
    cost_ntd: float
    city_cost_ntd: float


class Line(TypedDict):
    """Like steps in one district: all that wait, and those that each of `MULTIPLES` pays for."""

    towncode: str
    action: str
    terms: str
    unit_ntd: float | None  # None for retrofits, each of which has its own price
    waiting: Bought
    half: Bought
    all: Bought
    twice: Bought


class Budget(Reach):
    spent_ntd: float
    needed_ntd: float
    funded: int
    actions: dict[str, dict[str, float]]  # waiting, funded, needed_ntd, spent_ntd
    shares: list[Share]
    curve: list[Reach]
    retrofit_bill: dict[str, float]
    subsidy: bool
    funding: dict[str, Any]  # the settings' [funding], whole
    programmes: list[str]
    outside_programmes: int
    unfunded_red_tags: dict[str, int]  # by the cause: `declined`, `scope` and `money`
    alternatives: dict[str, Reach]  # for each of `MULTIPLES`
    lines: list[Line]


class Range(TypedDict):
    low: float
    expected: float
    high: float


class Damage(TypedDict):
    buildings: int
    without_distance: int
    mean_pga_g: float | None
    severe: Range
    collapsed: Range
    loss_ntd: Range
    injuries: Range
    deaths: Range


class AreaDamage(Damage):
    towncode: str
    county: str
    town: str
    villcode: NotRequired[str]
    village: NotRequired[str]


class ScenarioTotals(TypedDict):
    max_pga_g: float
    intensities: Tally
    total: Damage
    total_high_magnitude: dict[str, float] | None
    districts: list[AreaDamage]
    villages: list[AreaDamage]


class Scenario(ScenarioTotals):
    fault: str
    fault_english: str
    slip: str
    length_km: float
    magnitude: float
    magnitude_given: bool
    magnitude_high: float | None
    geometry: str
    dip_deg: float | None
    bottom_km: float | None
    breaks_with: list[str]


class CaseLink(TypedDict):
    id: str
    event: str  # renumbered, merged or split
    former: str


class CaseMonth(TypedDict):
    month: str  # 2026-03
    added: int
    closed: int
    open: int  # at its end


class Cases(TypedDict):
    events: int
    open: int
    ended: int
    overdue: int
    due_soon: int
    next_due: str | None
    steps: Tally  # of the open cases
    overdue_steps: Tally
    endings: Tally
    trend: list[CaseMonth]
    unmatched: list[dict[str, str | None]]  # open cases with no building: id, address, town, step
    unmatched_count: int
    linked: list[CaseLink]  # by this run
    unlinked: list[int]  # the numbers of the links that it undid


class Findings(TypedDict, total=False):
    """Each stage gives its own few keys, and a stage that did not run gives none."""

    inputs: list[Input]
    counts: Counts
    joins: list[Join]
    identity: Identity
    records: Records
    cases: Cases
    validation: Validation
    inference: dict[str, Inference]  # era, structure
    learning: Learning
    audit: Audit
    audit_ids: list[str]  # in the order drawn, and kept by runs without an audit
    order_test: OrderTest
    as_of: str
    unit_costs: dict[str, float]
    budget: Budget
    scenario: Scenario
    classes: Tally
    actions: Tally
    bases: Tally
    statuses: Tally
    next_facts: Tally
    located_by: Tally
    flags: Tally
    missing: Tally
    placed_by_era: dict[str, Tally]
    problems: Tally  # rejected, warnings
    reference: dict[str, Any]  # the edition, and each layer's source, file and fetched_on
    invented: bool


class Move(TypedDict):
    before: str
    after: str
    count: int


class PlanChange(TypedDict):
    budget_before_ntd: float | None
    budget_ntd: float | None
    spent_before_ntd: float
    spent_ntd: float
    funded_before: int
    funded: int
    gained: int
    dropped: int
    first_dropped: list[str]


class Changes(TypedDict):
    previous: str
    buildings_before: int
    buildings_after: int
    added: int
    removed: int
    changed: int
    class_rose: int
    class_fell: int
    causes: Tally
    classes_before: Tally
    moves: list[Move]
    differs: list[str]
    shrink: dict[str, float] | None  # before, after, lost_share
    plan: PlanChange | None
    records_lost: int


class TrendPoint(TypedDict):
    created: str
    edition: str
    buildings: int
    classes: Tally
    actions: Tally
    added: int | None
    removed: int | None
    changed: int | None


class Checksum(TypedDict):
    role: str
    path: str
    bytes: int
    sha256: str
    modified: str


class Manifest(Findings):
    """``run.json``. The optional keys are added as the run is compared, and then sealed."""

    format_version: int
    created: str
    versions: dict[str, str]
    settings: dict[str, Any]  # as an earlier release may have written them
    checksums: list[Checksum]
    timings: dict[str, float]
    cases_revision: NotRequired[str | None]
    changes: NotRequired[Changes | None]
    history: NotRequired[list[TrendPoint]]
    run: NotRequired[str]
    files: NotRequired[dict[str, dict[str, int]]]  # bytes, mtime_ns, crc32
