"""Running parts of the publishing graph on a folder of results."""

import re
import tempfile
from pathlib import Path

import pyarrow.parquet as pq

from seisgis.engine.tasks import Task, compute
from seisgis.publish.row_groups import Stored
from seisgis.publish.stage import publish
from seisgis.settings import PageOptions


def _written(folder):
    """Nothing is at hand. There is a spare row group, as the graph may be given."""
    path = folder / "buildings.parquet"
    return Task(Path, path), [None] * (pq.read_metadata(path).num_row_groups + 1)


def computed(step, folder, *arguments):
    [result] = compute([step(Stored(folder, *_written(folder)), *arguments)])
    return result


def write(writer, folder, manifest, layers=(), **options):
    """Run the writers whose tasks' names match, with all that they need."""
    given = Task(dict, manifest), Task(dict, layers), PageOptions(**options)
    with tempfile.TemporaryDirectory() as work:
        tasks = publish(folder, *_written(folder), *given, Path(work))
        assert compute([task for task in tasks if re.match(f"{writer}-", task.key)])
