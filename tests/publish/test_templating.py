import sys

from seisgis.publish.templating import templates


def test_a_damaged_compiled_template_is_made_again(tmp_path, monkeypatch):
    def column_names():
        parts = templates("lists/parts")
        parts.bytecode_cache.directory = str(tmp_path)
        return parts.get_template("columns.xml").module.column_names[25:27]

    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    assert column_names() == ["Z", "AA"]
    [kept] = tmp_path.iterdir()
    whole = kept.read_bytes()
    for size in (0, 20, len(whole) // 2):
        kept.write_bytes(whole[:size])
        assert column_names() == ["Z", "AA"]
        assert kept.stat().st_size > len(whole) // 2
