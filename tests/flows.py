"""Taking a few partitions through part of the graph."""

from seisgis.engine.flow import Flow
from seisgis.engine.tasks import compute, ready


def flow_of(partitions):
    return Flow(list(map(ready, partitions)), partitions[0].folder)


def finished(flow):
    """The partitions, and what the stages reported."""
    report, *partitions = compute([flow.report(), *flow.partitions])
    return partitions, report
