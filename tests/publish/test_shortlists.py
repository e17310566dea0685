import numpy as np
import pyarrow as pa

from seisgis.engine.arrays import with_columns
from seisgis.publish.shortlists import shortlists
from tests.publish.publishing import computed
from tests.publish.scrambled import scrambled_buildings, write_buildings


def test_a_tie_spans_row_groups_and_runs_past_the_end_of_the_list(tmp_path):
    rank = np.random.default_rng(1).permutation(250) + 1
    buildings = with_columns(
        scrambled_buildings(250),
        rank=rank.astype(np.int32),
        action=np.where(rank <= 5, "retrofit", "preliminary_evaluation"),
        hazard_tag=pa.nulls(250, pa.string()),
        # Ranks 4 to 40 have one priority, but 4 and 5 have another action and 40 another risk.
        priority=np.where((rank >= 4) & (rank <= 40), 500.0, 1000.0 - rank),
        risk=np.where(rank == 40, 2.0, 3.0),
    )
    wanted = {"all": 7, "preliminary_evaluation": 1}

    lists = computed(
        shortlists, write_buildings(tmp_path, buildings), ["id"], lambda _: 7, lambda _: wanted
    )

    assert [b["tie"] for b in lists["all"].buildings] == [None] * 3 + [(4, 5)] * 2 + [(6, 39)] * 2
    assert [b["id"] for b in lists["all"].buildings] == [f"B{n:07}" for n in np.argsort(rank)[:7]]
    assert lists["preliminary_evaluation"].total == 245
