"""One survey as it stands in a file, and where each of its values came from."""

from dataclasses import dataclass, field

from seisgis.errors import SeisgisError
from seisgis.evaluate.survey.schema.parsing import Fault, Path


@dataclass
class Entry:
    data: object
    number: int  # its row in a workbook, or its position in a list, from 1
    faults: list[Fault] = field(default_factory=list)  # those found while reading the file
    is_survey: bool = True  # false for rows that belong to no building

    def place(self, path: Path) -> SeisgisError:
        """A phrase that tells the engineer where to look. Lists count from 1, as people do."""
        steps = (f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in path)
        return SeisgisError("survey.at_key", key="".join(steps).lstrip(".") or "-")
