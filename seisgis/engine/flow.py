"""The buildings on their way through the stages, as a graph that is yet to be computed.

The graph is built before the rows are merged, so it may have more partitions than there are
buildings to fill. The spare ones come last, are empty, and are passed over here.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa

from seisgis.engine.partitions import Partition, noted
from seisgis.engine.tasks import Result, Task
from seisgis.schema import problems
from seisgis.schema.findings import Findings

PROBLEMS = "problems"  # the subject under which a partition notes them


@dataclass(frozen=True)
class Report:
    """What a stage has to say, for ``problems.csv`` and ``run.json``."""

    findings: Findings = field(default_factory=lambda: Findings())
    problems: pa.Table = field(default_factory=problems.none)

    @classmethod
    def of(cls, reports: Sequence["Report"]) -> "Report":
        findings = Findings()
        for report in reports:
            findings |= report.findings
        return cls(findings, problems.combine(report.problems for report in reports))


class Dealt(NamedTuple):
    """What a task that saw all the partitions has for each of them."""

    shares: Sequence[Any]
    report: Report = Report()


@dataclass(frozen=True)
class Flow:
    partitions: list[Task[Partition]]
    folder: Path  # where the next steps write
    reports: tuple[Task[Report], ...] = ()

    def each(
        self, step: Callable[..., Partition], *others: Sequence[object], **shared: object
    ) -> "Flow":
        """Take every partition through the step, as soon as that partition is ready."""
        options = {"named_after": step} | shared
        rows = zip(self.partitions, *others, strict=True)
        tasks = [Task(_unless_empty, step, self.folder, *row, **options) for row in rows]
        return replace(self, partitions=tasks)

    def together(
        self, function: Callable[..., Result], *arguments: object, **options: object
    ) -> Task[Result]:
        """A barrier: one task that is given every partition."""
        return Task(
            _with_all, function, self.partitions, *arguments, named_after=function, **options
        )

    def deal(self, dealt: Task[Dealt], step: Callable[..., Partition], **shared: object) -> "Flow":
        """Take every partition through the step with its own share."""
        numbers = range(len(self.partitions))
        flow = self.each(_with_share, numbers, then=step, dealt=dealt, named_after=step, **shared)
        return flow.reporting(Task(report_of, dealt))

    def into(self, folder: Path) -> "Flow":
        return replace(self, folder=folder)

    def reporting(self, report: Task[Report]) -> "Flow":
        return replace(self, reports=(*self.reports, report))

    def report(self) -> Task[Report]:
        """All that the stages so far have said."""
        return Task(_gather_reports, list(self.reports), self.partitions)


def with_problems(partition: Partition, found: pa.Table) -> Partition:
    return partition.noting(PROBLEMS, found) if found.num_rows else partition


def report_of(dealt: Dealt) -> Report:
    return dealt.report


def _unless_empty(
    step: Callable[..., Partition],
    folder: Path,
    partition: Partition,
    /,
    *more: object,
    **shared: object,
) -> Partition:
    return step(replace(partition, folder=folder), *more, **shared) if partition.rows else partition


def _with_all(
    function: Callable[..., Result],
    partitions: list[Partition],
    /,
    *more: object,
    **options: object,
) -> Result:
    return function([partition for partition in partitions if partition.rows], *more, **options)


def _with_share(
    partition: Partition,
    number: int,
    then: Callable[..., Partition],
    dealt: Dealt,
    **shared: object,
) -> Partition:
    return then(partition, dealt.shares[number], **shared)


def _gather_reports(reports: list[Report], partitions: list[Partition]) -> Report:
    return Report.of([*reports, Report(problems=problems.combine(noted(partitions, PROBLEMS)))])
