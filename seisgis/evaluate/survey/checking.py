"""Sort the entries of a file into surveys that can be evaluated and those that cannot."""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from seisgis.errors import SeisgisError
from seisgis.evaluate.survey.entry import Entry
from seisgis.evaluate.survey.schema.common import Survey
from seisgis.evaluate.survey.schema.parsing import Fault, fault, first_at_each_place
from seisgis.evaluate.survey.schema.surveys import check_survey

_MOST_IDS_SHOWN = 5


@dataclass
class Checked:
    entry: Entry
    survey: Survey
    faults: list[Fault]

    @property
    def label(self) -> str:
        return self.survey.id or f"#{self.entry.number}"

    def placed_faults(self) -> list[tuple[SeisgisError, SeisgisError]]:
        """Where each fault is, and what."""
        return [(self.entry.place(found.path), found.error) for found in self.faults]


def same_id(id: str) -> str:
    """Full-width and half-width characters spell the same id."""
    return unicodedata.normalize("NFKC", id).strip()


def stray_ids(checked: Sequence[Checked]) -> list[str]:
    """The first few ids of rows that belong to no building. Any survey might lack those rows."""
    ids = list(dict.fromkeys(each.label for each in checked if not each.entry.is_survey))
    return ids if len(ids) <= _MOST_IDS_SHOWN else [*ids[:_MOST_IDS_SHOWN], "…"]


def check_entries(entries: Sequence[Entry]) -> list[Checked]:
    checked = []
    for entry in entries:
        survey, faults = check_survey(entry.data)
        faults = entry.faults + faults if entry.is_survey else entry.faults
        checked.append(Checked(entry, survey, first_at_each_place(faults)))
    surveys = [each for each in checked if each.entry.is_survey]
    uses = Counter(same_id(each.survey.id) for each in surveys)
    for each in surveys:
        if each.survey.id and uses[same_id(each.survey.id)] > 1:
            each.faults = [fault("id", "repeated_id")]  # the rest may belong to the other one
    return checked
