from seisgis import job, settings_file
from seisgis.demo import DEMO_INVENTORY, DEMO_SETTINGS
from seisgis.publish import stage
from seisgis.publish.row_groups import RowGroup, Stored


def both_ways(group):
    stored = RowGroup(group.folder, group.number)
    return [each.select(group.column_names) for each in (group, stored)]


def test_the_columns_at_hand_are_those_of_the_file(tmp_path, monkeypatch):
    found = []

    def publish(folder, buildings, groups, *_):
        assert all(groups)
        return [Stored(folder, buildings, groups).each(keep)]

    def keep(group):
        found.append([(table.schema, table.to_pydict()) for table in both_ways(group)])

    monkeypatch.setattr(stage, "publish", publish)
    job.run(settings_file.load(None, inventory=DEMO_INVENTORY, out=tmp_path, **DEMO_SETTINGS))
    [(at_hand, stored)] = found
    assert len(stored[1]["id"]) > 1000
    assert at_hand == stored
