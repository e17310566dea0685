from seisgis.cli.process import with_wildcards_expanded


def test_only_stars_and_question_marks_are_wildcards(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("a1.csv", "a[1].csv", "b[2]x.csv"):
        (tmp_path / name).touch()
    typed = ["a[1].csv", "a?.csv", "b[2]*", "who?", "115/12/25"]
    assert with_wildcards_expanded(typed) == [
        "a[1].csv",
        "a1.csv",
        "b[2]x.csv",
        "who?",
        "115/12/25",
    ]
