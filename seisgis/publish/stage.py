"""Everything that people read, made from a finished run's own files."""

from collections.abc import Sequence
from pathlib import Path

from seisgis.engine.tasks import Task, task_aside
from seisgis.publish.editions import next_edition
from seisgis.publish.lists.building_sheets import shortlists_for_sheets
from seisgis.publish.lists.ranked_csv import invented_notice, priorities_csv
from seisgis.publish.lists.workbooks import write_workbooks
from seisgis.publish.map.blocks import write_map_block
from seisgis.publish.map.overlays import Layers
from seisgis.publish.map.page import draw_backdrop, plan_map, write_map, write_public_map
from seisgis.publish.phrasing import Words
from seisgis.publish.report.districts import grounds
from seisgis.publish.report.page import write_public_report, write_report
from seisgis.publish.report.tallies import tally
from seisgis.publish.row_groups import AtHand, Stored
from seisgis.publish.totals import area_totals
from seisgis.schema.findings import Manifest
from seisgis.settings import PageOptions


def publish(
    folder: Path,
    buildings: Task[Path],
    groups: Sequence[Task[AtHand]],
    manifest: Task[Manifest],
    layers: Task[Layers],
    options: PageOptions,
    work: Path,
    earlier_runs: Sequence[Path] = (),
) -> list[Task[None]]:
    """The writers, as tasks. They fill `folder`, and keep their scratch files in `work`.

    `buildings` ends when its ``buildings.parquet`` is whole, and `manifest` when its changes and
    problems are written too. `groups` gives the columns that the run still has at hand, for each
    row group that the file may have.
    """
    stored = Stored(folder, buildings, groups)
    # Tasks start in this order, the longest first. The CSV's write waits on the disk and needs no
    # interpreter lock, so it runs beside the pages, which hold it.
    totals, lists = area_totals(stored), shortlists_for_sheets(stored)
    words = Words(options.lang)
    workbooks = task_aside(write_workbooks, folder, manifest, words, totals, lists)
    tallies, district_grounds = tally(stored), grounds(stored)
    ranked_csv = priorities_csv(stored, work, invented_notice(options))
    shown = Task(next_edition, folder, totals, earlier_runs)
    backdrop = Task(draw_backdrop, options, layers)
    plan = Task(plan_map, stored.folder, manifest, options.lang, work)
    pages = [
        ranked_csv,
        workbooks,
        Task(write_report, folder, manifest, words, totals, lists, tallies, district_grounds),
        Task(write_public_report, folder, manifest, words, shown),
        Task(write_public_map, folder, manifest, backdrop, shown),
    ]
    blocks = stored.each(write_map_block, plan=plan)
    return [*pages, Task(write_map, folder, manifest, backdrop, plan, blocks, totals)]
