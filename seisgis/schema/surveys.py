"""What an evaluated survey hands to its calculation sheet."""

from typing import Any, TypedDict

Steps = dict[str, Any]  # numbers, labels and answers, under names such as "x.column.C1.V_kgf"
Stated = dict[str, Any]  # a survey, or a block of one, under the keys of its JSON form


class Worked(TypedDict):
    method: str
    score: float | None
    grade: str | None
    flags: list[str]
    measures: list[str]
    notes: dict[str, list[str]]  # code: where it applies
    queries: list[str]  # the notes that doubt the inputs
    findings: list[str]  # those that call for a detailed evaluation
    steps: Steps
    inputs: Stated
