"""The same part of many surveys side by side, so that each formula runs once for a whole batch."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seisgis.evaluate.survey.calculation.result import Result
from seisgis.methods import performance
from seisgis.methods.capacity import Site
from seisgis.methods.ductility import Floats
from seisgis.schema.columns import AXES


@dataclass(frozen=True)
class Rows:
    """Buildings, their directions, or the members of those."""

    parts: Sequence[Any]
    results: Sequence[Result]
    prefixes: Sequence[str]  # of each row's steps, such as "x.column.C1."
    parents: NDArray[np.intp]  # each row's position in the rows that it was drawn from
    parent_count: int = 0

    @classmethod
    def of(cls, results: Sequence[Result]) -> "Rows":
        surveys = [result.survey for result in results]
        return cls(surveys, results, [""] * len(results), np.arange(len(results)))

    def directions(self) -> "Rows":
        """x, then y, of each building."""
        parts = [survey.directions[axis] for survey in self.parts for axis in AXES]
        results = [result for result in self.results for _ in AXES]
        prefixes = [f"{axis}." for axis in AXES] * len(self.parts)
        return Rows(parts, results, prefixes, np.arange(len(parts)) // 2, len(self.parts))

    def members(self, key: str, step: str) -> "Rows":
        """The entries of each row's list `key`."""
        parts, prefixes, parents = [], [], []
        for at, (part, prefix) in enumerate(zip(self.parts, self.prefixes, strict=True)):
            members = getattr(part, key)
            names = [getattr(member, "name", "") for member in members]
            parts += members
            prefixes += [f"{prefix}{step}.{label}." for label in labels(names)]
            parents += [at] * len(members)
        results = [self.results[at] for at in parents]
        return Rows(parts, results, prefixes, np.array(parents, dtype=np.intp), len(self.parts))

    def numbers(self, key: str) -> Floats:
        return np.array(list(map(attrgetter(key), self.parts)), dtype=np.float64)

    def equals(self, key: str, value: object) -> NDArray[np.bool_]:
        return np.array([each == value for each in map(attrgetter(key), self.parts)], dtype=bool)

    def of_survey(self, key: str, table: Mapping[Any, float] | None = None) -> Floats:
        """A number of each row's survey, or what `table` holds for one of its labels."""
        get = attrgetter(key)
        values = [get(result.survey) for result in self.results]
        return np.array([table[each] for each in values] if table else values, dtype=np.float64)

    @cached_property
    def site(self) -> Site:
        demands = [result.demand for result in self.results]
        sds, sd1, sms = np.array([(each.sds, each.sd1, each.sms) for each in demands]).T
        return Site(sds, sd1, sms, np.array([each.in_basin for each in demands]))

    @cached_property
    def use_group(self) -> NDArray[np.intp]:
        return performance.use_group(self.of_survey("building.importance"))

    @cached_property
    def sm1(self) -> Floats:
        return np.array([result.demand.sm1 for result in self.results])

    @cached_property
    def is_calculated(self) -> NDArray[np.bool_]:
        """Of directions: whether the capacity follows from strengths, and is not stated."""
        return self.equals("is_calculated", True)

    def total(self, values: ArrayLike) -> Floats:
        """For each parent, the sum over its rows."""
        return np.bincount(self.parents, np.asarray(values), self.parent_count).astype(np.float64)

    def record(self, name: str, values: ArrayLike, where: ArrayLike = True) -> None:
        """Keep a value of each row as a step. An unknown one is left out."""
        array = np.broadcast_to(values, len(self.parts))
        kept = np.flatnonzero((array == array) & where)
        for at, value in zip(kept.tolist(), array[kept].tolist(), strict=True):
            self.results[at].steps[self.prefixes[at] + name] = value

    def record_all(self, steps: Mapping[str, ArrayLike], where: ArrayLike = True) -> None:
        for name, values in steps.items():
            self.record(name, values, where)

    def note(self, code: str, where: ArrayLike) -> None:
        for at in np.flatnonzero(where).tolist():
            axis, _, rest = self.prefixes[at].rstrip(".").partition(".")
            self.results[at].note(code, f"{axis.upper()} {rest.partition('.')[2]}".strip())


def labels(names: Sequence[str]) -> list[str]:
    """Each member's name; its row number if it has none, or after a name that is taken."""
    found: dict[str, None] = {}
    for number, name in enumerate(names, 1):
        label = name or str(number)
        while label in found:
            label += f"#{number}"
        found[label] = None
    return list(found)


def weaker(of_directions: Floats) -> Floats:
    """Each building's lesser direction."""
    return of_directions.reshape(-1, len(AXES)).min(axis=1)


def given_or(given: Floats, otherwise: ArrayLike) -> Floats:
    return np.where(np.isnan(given), otherwise, given)
