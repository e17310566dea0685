"""The calculation sheet."""

import html
import json
import re

import pytest

from seisgis.errors import SeisgisError
from seisgis.evaluate.survey.single import evaluate_file
from seisgis.publish.form.page import write_form
from seisgis.publish.form.sheet import number
from tests.browser import axe_violations, chromium, printed_pages, visit  # noqa: F401
from tests.evaluate.survey.samples import (
    concrete_case,
    example,
    examples,
    pushover_case,
    with_every_check,
)

HOSTILE = '<script>alert(1)</script>{0}"'
A4_TEXT_WIDTH_PX = round(182 / 25.4 * 96)


def written(folder, surveys, lang="zh-TW"):
    (folder / "s.json").write_text(json.dumps(surveys), encoding="utf-8")
    write_form(folder / "s.html", evaluate_file(folder / "s.json", site_at=None).sheets(), lang)
    return folder / "s.html"


def rows(path):
    found = re.findall(r"<tr.*?</tr>", path.read_text(encoding="utf-8"), re.DOTALL)
    return [[html.unescape(cell) for cell in re.findall(r"<td[^>]*>([^<]*)", row)] for row in found]


def everything():
    named = example(
        "rc", id=HOSTILE, **{"building.name": HOSTILE, "directions.x.columns.0.name": "<b>"}
    )
    named["materials_kgf_cm2"]["cores"] = [180, 200, 150]
    named["storeys"] = [{"level": f"{n + 1}F", "elevation_cm": 320 * n} for n in (1, 2)]
    wall = {"element": "wall", "modulus_kgf_cm2": 217_000, "area_cm2": 4500}
    named["directions"]["x"]["stiffness"] = [wall | {"level": level} for level in ("2F", "3F")]
    named["detailed"] = {
        "directions": {"x": {"capacity_475_g": 0.2}},
        "design": {"R": 3.2, "alpha_y": 1.5, "period_coefficient": 0.07},
        "floors": [{"height_m": 3.2 * n, "weight_tf": 240} for n in range(1, 6)],
    }
    stated = example(
        "steel", id="stated", loads=None, directions={a: {"Ac1_g": 0.2, "Ac2_g": 0.3} for a in "xy"}
    )
    return [
        *examples(),
        *map(concrete_case, ("rc07", "rc10", "rc12")),
        named,
        stated,
        with_every_check(),
    ]


def test_the_sheet_of_a_printed_case_shows_the_printed_numbers_in_the_order_of_the_form(tmp_path):
    path = written(tmp_path, concrete_case("rc07"))
    text, found = path.read_text(encoding="utf-8"), rows(path)
    headings = re.findall(r"<h2>(.*?)</h2>", text)
    assert headings[:5] == [
        "基本資料",
        "工址地震力參數",
        "耐震能力初步評估表",
        "定量評估",
        "評估結果",
    ]
    assert "並非經簽證的申報文件" in text
    assert "48.15 + 4 = 52.15" in text
    assert ["□", "■", "□"] in found
    [mechanism] = [row for row in found if row[:1] == ["X, j = 2"]]
    assert [mechanism[at] for at in (1, 4, 5, 6, 7)] == [
        "495,906",
        "2.816",
        "2.211",
        "2.132",
        "2.671",
    ]

    items = [row for row in found if len(row) == 7 and row[0].isdigit()]
    assert [int(row[0]) for row in items] == list(range(1, 16))
    for *_, points, weight, score in items:
        assert int(points) * float(weight) == pytest.approx(float(score))
    assert sum(float(row[-1]) for row in items) == pytest.approx(48.15)


def test_the_plot_puts_each_point_at_its_displacement(tmp_path):
    text = written(tmp_path, pushover_case("detailed_synthetic_frame")).read_text(encoding="utf-8")
    drawing = text[text.index("<svg") : text.index('class="legend"')]
    curve = re.search(r'class="curve" points="([^"]*)', drawing)[1].split()
    start, end = (float(curve[at].split(",")[0]) for at in (0, -1))
    marks = re.findall(r'translate\(([\d.]+) [\d.]+\)" class="mark at-475"', drawing)
    roofs_m = [0.3 * (float(x) - start) / (end - start) for x in marks]
    assert roofs_m == pytest.approx([0.174967, 0.167761, 0.157285], abs=0.0002)


def test_a_shear_that_changes_sign_is_not_drawn_as_strength_regained(tmp_path):
    survey = pushover_case("detailed_synthetic_frame")
    points = survey["detailed"]["directions"]["x"]["curve"]
    points.append(points[-1] | {"roof_m": 0.35, "shear_tf": -points[-1]["shear_tf"]})
    text = written(tmp_path, survey).read_text(encoding="utf-8")
    first, *_, last = re.search(r'class="curve" points="([^"]*)', text)[1].split()
    assert last.split(",")[1] == first.split(",")[1]


@pytest.mark.parametrize("lang", ["zh-TW", "en"])
def test_every_kind_of_sheet_fits_a4_and_keeps_names_as_text(tmp_path, visit, lang):  # noqa: F811
    opened = visit(
        written(tmp_path, everything(), lang), viewport={"width": A4_TEXT_WIDTH_PX, "height": 900}
    )
    opened.page.emulate_media(media="print")
    assert opened.page.evaluate("document.documentElement.scrollWidth") <= A4_TEXT_WIDTH_PX
    text = opened.page.inner_text("body")
    assert HOSTILE in text
    assert "X <b>" in text
    assert not re.search(r"\b(nan|NaN|inf)\b", text)
    assert opened.page.locator("article").count() == len(everything())
    assert 45 <= printed_pages(opened.page) <= 60  # of 13 surveys
    assert opened.aborted == []


def test_only_html_is_written(tmp_path):
    with pytest.raises(SeisgisError, match="open the sheet in a browser"):
        write_form(tmp_path / "sheet.pdf", [], "zh-TW")


@pytest.mark.parametrize(
    ("value", "decimals", "shown"),
    [(0.175, 2, "0.18"), (1234.5, 0, "1,235"), (-1e-9, 2, "0.00"), (4200.0, None, "4,200")],
)
def test_numbers_round_as_by_hand(value, decimals, shown):
    assert number(value, decimals) == shown


def text_of(folder, survey):
    return written(folder, survey).read_text(encoding="utf-8")


def test_members_that_a_building_lacks_have_no_heading_and_a_blank_is_no_answer(tmp_path):
    text = text_of(tmp_path, example("confined_brick"))
    assert "<h3>一樓柱</h3>" not in text
    assert text.count("未填，以 0 計") == 5
    assert "<h3>一樓柱</h3>" in text_of(tmp_path, example("rc"))


def test_doubtful_inputs_stand_at_the_head_of_the_sheet(tmp_path):
    head = text_of(tmp_path, example("rc", **{"loads.0.area_m2": 200})).partition("</header>")[0]
    assert "若只填一層，會高估耐震能力" in head


def test_a_score_just_over_a_limit_does_not_print_as_the_limit(tmp_path):
    # 15.3 points for the items and 1 extra; 475 years earns 40·(1 − Ac1/0.35) = 13.704.
    capacity = {"Ac1_g": 0.35 * (1 - 13.704 / 40), "Ac2_g": 0.5}
    changes = {"qualitative.basement_area_ratio": 0, "qualitative.brace_damage": "none"}
    survey = example("steel", directions={"x": capacity, "y": capacity}, **changes)
    assert "R = <b>30.004</b>" in text_of(tmp_path, survey)


def test_the_midrise_method_shows_its_constants_and_its_range_beside_its_verdict(tmp_path):
    appendix = text_of(tmp_path, concrete_case("rc07")).partition("<h3>中高樓層評估法")[2]
    assert "τCE = 121.86 − 6.12·層數" in appendix
    assert "超出適用範圍" in appendix


def test_every_check_is_on_the_sheet_and_a_finding_at_its_head(tmp_path):
    path = written(tmp_path, with_every_check(), "en")
    head, _, body = path.read_text(encoding="utf-8").partition("</header>")
    assert "call for a detailed evaluation, whatever the grade" in head
    assert "Extremely weak storey" in head
    found = {row[0]: row[1:] for row in reversed(rows(path)) if row}
    assert found["X J2"][-3:] == ["79.00", "2.152", "met"]
    assert found["2F W1"][-1] == "1.125"
    assert found["Mean N of all layers"] == ["10.71", "3"]
    assert found["ρ"] == ["0.80", "1.00"]
    assert found["(W·B/2)/M0"][0] == "1.193"  # 1,200·3.5/(20·3.2·55)
    assert {"1.364", "0.550", "0.300"} <= {cell for row in rows(path) for cell in row}
    assert body.count("The score would be") == 2


def test_every_printed_page_names_its_own_building(tmp_path, visit):  # noqa: F811
    names = {"A-1": 'Ward</style>"\\', "B-2": "Annex"}
    surveys = [example("rc", id=id, **{"building.name": name}) for id, name in names.items()]
    page = visit(written(tmp_path, surveys)).page
    headers = page.evaluate(
        """() => [...document.querySelectorAll("article")].map((article) => {
          const name = getComputedStyle(article).page;
          const rule = [...document.styleSheets[0].cssRules].find((r) => r.selectorText === name);
          return JSON.parse(rule.cssRules[0].style.content);
        })"""
    )
    assert headers == [f"{id} {name}" for id, name in names.items()]
    assert axe_violations(page) == []
