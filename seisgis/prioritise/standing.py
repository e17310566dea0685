"""A building's present standing, from all its dated evidence. No other code weighs evidence.

A clearance answers only what is older. A tag stands until it is lifted. Where dates do not
decide, the cautious reading is taken and the other entry is reported.
"""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import (
    UNKNOWN,
    Floats,
    Ints,
    Mask,
    codes,
    floats,
    is_any,
    labelled,
    single,
    texts,
    with_columns,
)
from seisgis.engine.flow import PROBLEMS
from seisgis.engine.steps import Columns, Noted, step
from seisgis.methods import scoring
from seisgis.prioritise.chronology import Chronology
from seisgis.schema import evidence, flags, problems
from seisgis.schema.columns import DETAILED_RESULTS, STATUSES
from seisgis.schema.evidence import LIFTINGS, WORST_TAG_FIRST, Source
from seisgis.schema.flags import Flag

_RETROFITTED, _DEMOLISHED = STATUSES.index("retrofitted"), STATUSES.index("demolished")
_DISAGREES = {
    Source.INVENTORY: ("geometry.rows_disagree", Flag.ROWS_DISAGREE),
    Source.JOIN: ("geometry.rows_disagree", Flag.JOIN_CONFLICT),
    Source.RECORD: ("records.records_disagree", Flag(0)),
}


@step(
    reads=(evidence.COLUMN, "id", "evaluated_on", "flag_bits"),
    writes=(
        *evidence.FINDINGS,
        *("evaluated_on", "uses_survey", "is_cleared", "meets_code", "flag_bits"),
    ),
)
def add_standing(buildings: pa.Table) -> Columns | Noted:
    if evidence.COLUMN not in buildings.column_names:
        return {}
    columns, found = standing(buildings)
    return Noted(dict(zip(columns.column_names, columns.columns, strict=True)), {PROBLEMS: found})


def standing(buildings: pa.Table) -> tuple[pa.Table, pa.Table]:
    """The columns that follow from the buildings' evidence, and the problems with it."""
    entries, building = evidence.entries(buildings)
    when = Chronology.of(entries, building, buildings.num_rows)
    tags = _Tags.of(entries, when)
    status, is_other_status, is_refuted = _status(entries, when)
    is_retrofit = _is_retrofit(entries, status[building])
    results = _Results.of(entries, when, is_retrofit)

    is_there = status != _DEMOLISHED
    clearance, some = is_retrofit | results.is_pass, when.any_of_building
    is_cleared = some(clearance) & ~some(results.stands)
    # Only a lifting ends a tag, but a later clearance is a reason to ask for one.
    is_mended = tags.stands & when.precedes(clearance)
    awaits_lifting = is_cleared & some(tags.stands) & ~some(tags.stands & ~is_mended)
    may_be_answered = results.stands & ~when.follows_all(is_retrofit)
    came_after = results.stands & when.is_beside(clearance) & when.follows_all(clearance)
    is_in_doubt = some(may_be_answered) & ~some(results.stands & ~may_be_answered)
    bits = flags.of(buildings) | flags.when(Flag.FORBIDDEN_STOREY, some(results.is_forbidden))
    bits |= flags.when(Flag.CHECK_TAG_LIFTED, is_there & awaits_lifting)
    bits |= flags.when(Flag.CHECK_RETROFIT_DATE, is_there & is_in_doubt)
    bits |= flags.when(Flag.FAILED_AFTER_CLEARING, is_there & some(came_after))

    columns = pa.table(
        {
            "hazard_tag": labelled(tags.worst, WORST_TAG_FIRST),
            "status": labelled(status, STATUSES),
            **results.columns(entries, when, is_cleared, texts(buildings, "evaluated_on")),
            "is_cleared": is_cleared,
            "meets_code": is_cleared & ~some(is_mended),
        }
    )
    named = with_columns(entries, id=texts(buildings, "id").take(building))
    overruled = {
        "hazard_tag": tags.is_vain_lifting,
        "status": is_other_status,
        "official_score": results.is_other_score,
    }
    found = []
    for source, (key, flag) in _DISAGREES.items():
        for name, is_overruled in overruled.items():
            if (where := is_overruled & (when.source == source)).any():
                used = texts(columns.select([name]).take(building), name)
                found.append(problems.where(named, where, key, column=name, value=used))
                bits |= flags.when(flag, some(where))
    is_open = results.stands | (tags.stands & ~is_mended)
    has_no_order = is_open & ~when.follows_all(clearance) & is_there[building]
    by_survey = (when.source == Source.SURVEY) & (results.is_pass | results.is_fail)
    differs_from_survey = results.fail_stands & ~when.follows_all(results.is_pass)
    differs_from_survey &= when.is_beside(by_survey)
    left = columns["hazard_tag"].take(building)
    found += [
        problems.where(named, is_refuted, "standing.found_after_demolition"),
        problems.where(named, has_no_order & ~differs_from_survey, "standing.order_unknown"),
        problems.where(named, differs_from_survey, "standing.result_disagrees_with_survey"),
        problems.where(named, tags.lifts_another, "records.record_tag_remains", value=left),
        problems.where(
            named,
            results.differs_from_survey,
            "standing.score_disagrees_with_survey",
            value=entries["official_score"],
        ),
    ]
    return columns.append_column("flag_bits", pa.array(bits)), problems.combine(found)


def stands(entries: pa.Table, building: Ints, count: int) -> Mask:
    """For each entry, whether it is a tag or an adverse result that nothing has answered."""
    when = Chronology.of(entries, building, count)
    tags = _Tags.of(entries, when)
    status = _status(entries, when)[0][building]
    results = _Results.of(entries, when, _is_retrofit(entries, status))
    return (tags.stands | results.stands) & (status != _DEMOLISHED)


def is_adverse(entries: pa.Table) -> Mask:
    """A tag, a fail or a score over 30, whether or not it has been answered."""
    is_tag = is_any(entries, "hazard_tag", *WORST_TAG_FIRST)
    is_fail = is_any(entries, "detailed_result", "fail")
    return is_tag | is_fail | (floats(entries, "official_score") > scoring.CONCERN_OVER)


def _is_retrofit(entries: pa.Table, status_now: Ints) -> Mask:
    return (codes(entries, "status", STATUSES) == _RETROFITTED) & (status_now == _RETROFITTED)


@dataclass(frozen=True)
class _Tags:
    worst: Ints  # for each building; the rest are for each entry
    stands: Mask
    is_vain_lifting: Mask  # it cannot be ordered with a tag that it would end
    lifts_another: Mask  # it names a tag that the building never had, and another stands

    @classmethod
    def of(cls, entries: pa.Table, when: Chronology) -> "_Tags":
        tag = codes(entries, "hazard_tag", WORST_TAG_FIRST)
        stands, is_vain, finds_tag, is_lifting = np.zeros((4, len(tag)), dtype=bool)
        for at, name in enumerate(WORST_TAG_FIRST):
            lifts = is_any(entries, "hazard_tag", *(k for k, v in LIFTINGS.items() if name in v))
            left = (tag == at) & ~_is_corrected(when, lifts)
            left &= ~_is_repeated(when, np.where(tag == at, 1.0, np.nan))
            stands |= left
            is_vain |= lifts & when.is_beside(left) & ~when.precedes(left)
            finds_tag |= lifts & when.is_beside(tag == at)
            is_lifting |= lifts
        lifts_another = is_lifting & when.is_record & ~finds_tag & when.is_beside(stands)
        return cls(_of_entry(tag, when.first(stands, tag)), stands, is_vain, lifts_another)


def _status(entries: pa.Table, when: Chronology) -> tuple[Ints, Mask, Mask]:
    """Each building's latest status, and two kinds of entry that do not hold.

    The first say otherwise with no date to explain. The second are refuted demolitions.
    """
    status = codes(entries, "status", STATUSES)  # the most cautious first
    # Whatever was tagged or failed afterwards is still there, or was built again.
    is_refuted = (status == _DEMOLISHED) & when.is_dated_before(is_adverse(entries))
    is_given = (status != UNKNOWN) & ~is_refuted
    is_current = is_given & ~_is_corrected(when, is_given)
    latest = _of_entry(status, when.first(is_current, status))
    return latest, is_current & (status != latest[when.building]), is_refuted


@dataclass(frozen=True)
class _Results:
    """Engineers' findings. The masks are for each entry."""

    score_entry: Ints  # for each building, the entry whose score counts
    recorded_entry: Ints  # the same, leaving the survey out
    is_pass: Mask
    is_fail: Mask
    is_forbidden: Mask
    fail_stands: Mask
    stands: Mask  # a fail, a score over 30 or a forbidden storey that nothing answers
    is_other_score: Mask
    differs_from_survey: Mask

    @classmethod
    def of(cls, entries: pa.Table, when: Chronology, is_retrofit: Mask) -> "_Results":
        score = floats(entries, "official_score")
        result = codes(entries, "detailed_result", DETAILED_RESULTS)
        is_survey, is_pass = when.source == Source.SURVEY, result == 0
        is_fail = (result == 1) & ~_is_repeated(when, np.where(result == 1, 1.0, np.nan))
        is_forbidden = floats(entries, "is_forbidden") == 1
        has_score = ~np.isnan(score) & ~_is_repeated(when, score)
        is_latest = has_score & ~when.precedes(has_score)

        # School lists keep the old score beside "retrofitted", and a pass follows its score.
        is_mended = when.precedes(is_retrofit) | (_goes_with(when, is_retrofit) & ~is_survey)
        is_passed = when.precedes(is_pass) | _goes_with(when, is_pass)
        fail_stands = is_fail & ~is_mended & ~when.precedes(is_pass)
        grade = np.where(has_score, scoring.grade(np.nan_to_num(score)), UNKNOWN)
        score_stands = is_latest & (grade > 0) & ~is_mended & ~is_passed
        is_beyond_code = is_forbidden & ~is_mended & ~when.precedes(is_pass) & ~is_pass

        # Within one grade a survey is preferred, since it says more than its score.
        counts = when.first(is_latest, ~score_stands, -grade, ~is_survey, -score)
        is_recorded = has_score & ~is_survey
        recorded = when.first(
            is_recorded & ~when.precedes(is_recorded), ~is_latest, ~score_stands, -score
        )
        differs = score != _of_entry(score, recorded, np.nan)[when.building]
        of_survey = _of_entry(grade, when.first(is_latest & is_survey))[when.building]
        return cls(
            *(counts, recorded, is_pass, is_fail, is_forbidden, fail_stands),
            stands=fail_stands | score_stands | is_beyond_code,
            is_other_score=is_latest & is_recorded & differs,
            differs_from_survey=is_latest & (of_survey != UNKNOWN) & (grade != of_survey),
        )

    def columns(
        self, entries: pa.Table, when: Chronology, is_cleared: Mask, given_date: pa.Array
    ) -> dict[str, pa.Array]:
        # A result that a later one overturns would mislead. A retrofitted building keeps its fail.
        is_last_word = self.is_pass | (self.is_fail & ~when.precedes(self.is_pass))
        shown = self.fail_stands | (is_last_word & is_cleared[when.building])
        result = when.first(shown, ~self.fail_stands, ~self.is_fail)
        is_survey = when.source == Source.SURVEY
        by_record = ~_of_entry(is_survey, self.score_entry, True)
        has_score = ~np.isnan(floats(entries, "official_score"))
        # A survey with no score of its own gives way only with its pass.
        is_outranked = by_record[when.building] & (has_score | (self.is_pass & ~shown))

        def taken(name: str, entry: Ints) -> pa.Array:
            return entries[name].take(pa.array(entry, mask=entry < 0))

        has_finding = (self.score_entry >= 0) | (result >= 0)
        dates = (taken("evaluated_on", at[has_finding]) for at in (self.score_entry, result))
        date = pc.replace_with_mask(given_date, has_finding, single(pc.max_element_wise(*dates)))
        return {
            "official_score": taken("official_score", self.recorded_entry),
            "detailed_result": labelled(
                _of_entry(codes(entries, "detailed_result", DETAILED_RESULTS), result),
                DETAILED_RESULTS,
            ),
            "evaluated_on": date,
            "uses_survey": pa.array(when.any_of_building(is_survey & ~is_outranked)),
        }


def _is_corrected(when: Chronology, others: Mask) -> Mask:
    """For liftings and statuses, a record overrules the other files unless dates say otherwise."""
    records = others & when.is_record
    is_overruled = when.is_beside(records & when.is_undated)
    is_overruled |= when.is_undated & when.is_beside(records)
    return when.precedes(others) | (when.is_listed & is_overruled)


def _goes_with(when: Chronology, clearance: Mask) -> Mask:
    """In the clearance's own row, or undated like it and not in a later file."""
    undated = clearance & when.is_undated
    is_no_later = np.where(
        when.is_record, when.is_beside(undated & ~when.is_listed), when.is_beside(undated)
    )
    return clearance | (when.is_undated & is_no_later)


def _is_repeated(when: Chronology, value: Floats) -> Mask:
    """Undated entries of the inventory or a join that a record states again, and so dates."""
    has_value, repeated = ~np.isnan(value), np.zeros(len(value), dtype=bool)
    if len(wanted := np.flatnonzero(has_value & when.is_undated & when.is_listed)):
        pairs = when.building + 1j * value
        repeated[wanted] = np.isin(pairs[wanted], pairs[has_value & when.is_record])
    return repeated


def _of_entry(values: np.ndarray, entry: Ints, none: object = UNKNOWN) -> np.ndarray:
    return np.append(values, np.array(none, values.dtype))[entry]
