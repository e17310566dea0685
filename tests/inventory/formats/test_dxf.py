import pytest
import shapely

from tests.inventory.reading import read, refusal, saved

X, Y = 305000, 2770000


def outline(x, size=10, layer="93110"):
    corners = [(0, 0), (size, 0), (size, size), (0, size)]
    vertices = "".join(f"10\n{X + x + dx}\n20\n{Y + dy}\n" for dx, dy in corners)
    return f"0\nLWPOLYLINE\n8\n{layer}\n90\n4\n70\n1\n{vertices}"


def label(x, text, kind="TEXT"):
    return f"0\n{kind}\n8\n註記\n10\n{X + x}\n20\n{Y + 5}\n40\n1\n1\n{text}\n"


def drawing(*entities, blocks=""):
    sections = {"HEADER": "", "BLOCKS": blocks, "ENTITIES": "".join(entities)}
    return "".join(f"0\nSECTION\n2\n{k}\n{v}0\nENDSEC\n" for k, v in sections.items()) + "0\nEOF\n"


SHEET = drawing(
    *(outline(x) for x in range(0, 140, 20)),
    outline(0),
    outline(-1, 200, "等高線"),
    outline(-5, 800, "圖框"),
    *(label(5, "5R"), label(25, "２Ｂ", "MTEXT"), label(45, "B"), label(65, "3M")),
    *(label(83, "4R"), label(87, "2B"), label(103, "12R"), label(107, "虛構國小")),
    *(label(305, "7R"), label(325, "8M")),
)


def test_outlines_take_the_labels_inside_them(tmp_path):
    found = read(saved(tmp_path / "a.dxf", SHEET.replace("\n", "\r\n"), "cp950"))
    assert found["storeys"] == [5, 2, 1, 3, None, 12, None, 7]
    assert found["structure"] == ["rc", "brick", "brick", None, None, "rc", None, "rc"]
    assert shapely.area(shapely.from_wkb(found["geometry"])).tolist() == [100] * 7 + [0]
    assert found.about["crs"] == "EPSG:3826"
    told = [(p["key"], p["column"] or p["row"], p["value"]) for p in found.problems.to_pylist()]
    assert told == [
        ("files.label_alone", 8, "7R"),
        ("files.label_unclear", 4, "3M"),
        ("files.label_unclear", 5, "4R；2B"),
        *(("files.not_buildings", layer, "1") for layer in ("93110", "等高線", "圖框", "註記")),
    ]


def test_a_letter_alone_may_only_name_a_block(tmp_path):
    text = drawing(outline(0), outline(20), label(5, "A"), label(25, "B"))
    found = read(saved(tmp_path / "a.dxf", text))
    assert (found["storeys"], found.codes) == ([None, None], ["label_unclear"] * 2)


def test_without_labels_the_layer_must_be_named(tmp_path):
    text = drawing(outline(0, layer="甲"), outline(20, layer="水池"))
    assert "several layers (甲, 水池)" in refusal(saved(tmp_path / "a.dxf", text))
    assert len(read(saved(tmp_path / "a.dxf", text.replace("甲", "建物"))).rows) == 1


def test_a_drawing_cut_short(tmp_path):
    assert "damaged" in refusal(saved(tmp_path / "a.dxf", SHEET[: SHEET.index("0\nTEXT")]))


@pytest.mark.parametrize("broken", ["90\n2", "x\ny"])
def test_a_broken_entity_does_not_vanish(tmp_path, broken):
    text = drawing(outline(0), outline(20).replace("90\n4", broken), outline(40))
    assert "damaged" in refusal(saved(tmp_path / "a.dxf", text))


def test_paper_space_is_no_ground(tmp_path):
    text = drawing(outline(0), outline(20).replace("90\n4", "67\n1\n90\n4"))
    assert len(read(saved(tmp_path / "a.dxf", text)).rows) == 1
