import pytest


@pytest.fixture
def small_parts(monkeypatch):
    monkeypatch.setattr("seisgis.inventory.stage.ROWS_PER_PARTITION", 100)
