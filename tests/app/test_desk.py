"""The casework screens, on a town whose ids and names are as awkward as users' can be."""

import csv
import html
import io
import re
from datetime import date, timedelta
from urllib.parse import urlencode
from zipfile import ZipFile

import openpyxl
import pytest
from playwright.sync_api import expect

from seisgis import job, settings_file
from seisgis.app.desk import building_url
from seisgis.app.screens import actions
from seisgis.cases import events, register
from seisgis.runs.scheduled import supervise
from tests.app.serving import PASSWORD, serving
from tests.browser import PHONE, axe_violations, printed_pages

MARKUP = '<img src=x onerror=alert(1)>{{7*7}}"'
ODD_IDS = ["a/../b", "..", "甲 #1?x=%2F", "/lead", MARKUP]
OLD = [f"A{n}" for n in range(1, 61)]  # 6 storeys, from 1970, along one road from west to east
HEADINGS = ["id", "name", "address", "lon", "lat", "structure", "storeys", "year_built"]


def inventory():
    for n, id in enumerate(OLD, 1):
        yield id, "", f"臺北市大安區虛構路二段{n}號", 121.53 + n / 2000, 25.03, "rc", 6, 1970
    for n, id in enumerate(ODD_IDS, 1):
        yield id, MARKUP, f"臺北市大安區新建街{n}號", 121.54, 25.032 + n / 2000, "rc", 3, 2015
    yield "BLANK", "", "臺北市大安區新建街9號", 121.541, 25.033, "", "", ""


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    folder = tmp_path_factory.mktemp("desk")
    with (folder / "town.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([HEADINGS, *inventory()])
    (folder / "tags.csv").write_text("address,hazard_tag\n失落路3、5號,紅單\n", encoding="utf-8")
    files = {"inventory": folder / "town.csv", "join": [folder / "tags.csv"]}
    job.run(settings_file.load(None, **files, out=folder / "out", lang="en"))
    return folder / "out"


@pytest.fixture(autouse=True)
def _no_case_and_no_run(served, monkeypatch):
    monkeypatch.setattr(actions, "_SHORT_S", 60)  # however busy the machine
    yield
    for batch in {entry.batch for entry in in_force(served)}:
        register.undo_batch(served.project.folder, batch)
    served.project.runner.cancel()


def in_force(served):
    return [entry for entry in register.entries(served.project.folder) if not entry.undone]


def logged(served, event):
    return sorted(entry.id for entry in in_force(served) if entry.event == event)


def listed(answer):
    return [html.unescape(id) for id in re.findall(r'name="id" value="([^"]*)"', answer.text)]


def press(page, name):
    page.get_by_role("button", name=name).click()
    page.wait_for_load_state()
    expect(page.locator("[data-reloads]")).to_have_count(0, timeout=60_000)


def download(page, name):
    with page.expect_download() as started:
        page.get_by_role("link", name="Download the ZIP").click()
    assert re.fullmatch(name, started.value.suggested_filename)
    return ZipFile(io.BytesIO(started.value.path().read_bytes()))


def test_from_the_list_to_an_engineers_return_and_back(served, visit, tmp_path, monkeypatch):
    monkeypatch.setattr(actions, "_SHORT_S", 0)  # so that it follows the progress
    page = served.open(visit)
    page.get_by_role("link", name="Choose buildings").click()
    page.goto(f"{served.origin}/buildings?sort=id")
    page.check("[name=id][value=A1]")
    page.check("[name=id][value=A2]")
    page.get_by_role("link", name="Next").click()
    page.check("[name=id][value=A9]")
    assert axe_violations(page) == []
    press(page, "Put on the list…")
    page.get_by_role("button", name="List them").dblclick()
    expect(page.locator("h1")).to_have_text("Buildings listed: 3", timeout=60_000)
    assert logged(served, "listed") == ["A1", "A2", "A9"]

    press(page, "Next: write to their owners")
    page.fill("[name=ref]", MARKUP)
    assert axe_violations(page) == []
    press(page, "Write the letters")
    letters = download(page, r"\d{8}-Notice-\w{4}\.zip")
    assert sum(name.endswith(".docx") for name in letters.namelist()) == 3
    page.reload()
    assert logged(served, "notified") == ["A1", "A2", "A9"]

    served.project.runner.start()
    assert served.wait().state == "done"
    page.goto(f"{served.origin}/buildings?case_step=notified")
    press(page, "Assign…")
    press(page, "Make the packages")
    packages = download(page, r"Work package \d{8}-\w{4}\.zip")
    [sheet] = [name for name in packages.namelist() if name.endswith(".xlsx")]
    book = openpyxl.load_workbook(io.BytesIO(packages.read(sheet)))
    scores = {"A1": 65, "A2": 20, "A9": "high"}
    for row in book.active.iter_rows():
        if row[0].value in scores:
            row[4].value = scores[row[0].value]
    book.save(tmp_path / "return.xlsx")

    page.goto(f"{served.origin}/today")
    page.set_input_files("[type=file]", tmp_path / "return.xlsx")
    expect(page.locator(".attention li")).to_contain_text("high")
    assert axe_violations(page) == [] and logged(served, "scored") == []
    press(page, "Skip the bad rows (1) and add the rest (2)")
    receipt = page.url
    assert logged(served, "scored") == ["A1", "A2"]
    page.goto(f"{served.origin}/building/A1")
    expect(page.locator(".action")).to_contain_text("Retrofit")
    expect(page.locator(".scores")).to_contain_text(re.compile(r"R \d+–\d+.*R 65", re.DOTALL))
    expect(page.locator(".timeline")).to_contain_text(MARKUP)
    page.goto(receipt)
    press(page, "Undo these (2)")
    assert axe_violations(page) == [] and logged(served, "scored") == []
    page.goto(f"{served.origin}/building/A1")
    expect(page.locator(".action")).to_contain_text("Preliminary evaluation")


def test_a_filter_a_view_or_a_building_on_the_map_can_be_acted_on(served, visit):
    page = served.open(visit, "/buildings/map?storeys=2")
    expect(page.locator("#matching")).to_have_text("All 5 that match")
    frame = page.frame_locator("#map")
    frame.locator("#clear").click()
    expect(page.locator("#matching")).to_have_text("All 66 that match")
    frame.locator("#query").fill("虛構路二段30號")
    frame.locator("#matches li button").first.click()
    page.check("#in-view")
    page.check("#pick-card")
    page.check("[value=matching]")
    expect(page.locator("#to-list")).to_have_attribute("href", re.compile("box="))
    press(page, "Put on the list…")
    press(page, "List them")
    expect(page.locator("h1")).to_contain_text("Buildings listed")
    found = sorted(int(id[1:]) for id in logged(served, "listed"))
    assert 30 in found and len(found) < 20 and found == list(range(found[0], found[-1] + 1))

    page.goto(f"{served.origin}/buildings/map?id=A7")
    page.check("#pick-card")
    press(page, "Assign…")
    expect(page.locator("h1")).to_have_text("Buildings to assign: 1")
    expect(page.locator("tbody")).to_contain_text("A7")


def test_a_tick_holds_although_the_map_has_just_moved(served, visit):
    page = served.open(visit, "/buildings/map?id=A7")
    expect(page.locator("#pick-card")).to_have_value("A7")
    page.evaluate("""() => {
        const { history, location } = document.getElementById("map").contentWindow;
        history.replaceState(null, "", `${location.hash}&moved=1`);
        document.getElementById("pick-card").click();
    }""")
    expect(page.locator("#pick-card")).to_be_checked()


def test_an_entry_shows_at_once_on_a_phone_and_the_counter_prints_one_page(served, visit):
    page = served.open(visit, building_url(MARKUP), lang="zh-TW", **PHONE)
    expect(page.locator("h1")).to_have_text(MARKUP)
    page.select_option("[name=event]", "tagged:紅單")
    page.fill("[name=note]", MARKUP)
    page.keyboard.press("Enter")
    expect(page.locator(".class")).to_have_text("極高風險（紅單）")
    expect(page.locator("#progress")).to_be_visible()
    page.click("#correct summary")
    page.select_option("[name=soft_storey]", "yes")
    press(page, "儲存更正")
    expect(page.locator("tr", has_text="軟弱層")).to_contain_text(re.compile("是.*更正", re.DOTALL))
    for path in (None, "/counter?q=新建街五號二樓"):
        if path:
            page.goto(served.origin + path)
        assert axe_violations(page) == []
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
    expect(page.locator(".sheet")).to_contain_text("請停止使用")
    assert printed_pages(page) == 1
    page.goto(f"{served.origin}/today")
    assert axe_violations(page) == []
    page.get_by_role("link", name=MARKUP, exact=True).click()
    page.locator(".timeline li", has_text="紅單").get_by_role("button").click()
    expect(page.locator(".class")).not_to_contain_text("紅單")


def test_a_building_s_page_tells_what_its_card_does(served):
    def page(id, *happened):
        for event, value, on in happened:
            register.add(served.project.folder, [events.typed(id, event, value=value, on=on)])
        return served.client().get(building_url(id)).text

    blank = page("BLANK")
    assert re.search(r"R \d+–\d+", blank) and "does not mean that it is safe" in blank
    assert "too thin for this range" in page("BLANK", ("tagged", "黃單", "2025-01-01"))
    mended = page("A1", ("detailed", "fail", "2024-01-01"), ("retrofitted", None, "2025-01-01"))
    assert "no result from before that counts" in mended and "result counts" not in mended


def test_any_id_has_a_page_in_either_language(served, visit):
    page = served.open(visit, "/buildings?storeys=2")
    links = page.locator("tbody a").evaluate_all("links => links.map((link) => link.href)")
    found = []
    for link in links:
        page.goto(link)
        page.click(".tools a[lang]")
        found.append(page.input_value(".entry [name=id]"))
    assert sorted(found) == sorted(ODD_IDS)


@pytest.mark.parametrize("id", ODD_IDS[:4])
def test_the_other_screens_link_to_an_odd_id_too(served, visit, id):
    page = served.open(visit, f"/problems/regroup?{urlencode({'id': id})}")
    page.click(".panel.ask a")
    assert page.input_value(".entry [name=id]") == id


def test_users_text_stays_text_on_every_screen(served):
    client, long_ago = served.client(), date.today() - timedelta(90)
    said = {"ref": MARKUP, "note": MARKUP, "by": MARKUP, "fields": {MARKUP: MARKUP}}
    notice = events.typed(MARKUP, "notified", on=long_ago, **said)
    batch = register.add(served.project.folder, [notice]).batch
    rows = io.BytesIO(f"id,event,note\nA1,note,{MARKUP}\n{MARKUP}x,listed,\n".encode())
    paths = ["/today", "/today/due", "/entries", f"/entries/{batch}", building_url(MARKUP)]
    asked = [
        *map(client.get, paths),
        *(client.get(path, query_string={"q": MARKUP}) for path in ("/buildings", "/counter")),
        client.get("/counter", query_string={"q": f"{MARKUP}no"}),
        client.get(building_url(f"{MARKUP}no")),
        client.send("/act", do="notify:reminder", scope="overdue"),
        client.send("/returns", file=(rows, "rows.csv")),
    ]
    for answer in asked:
        assert "&lt;img src=x" in answer.text and "{{7*7}}" in answer.text, answer.request.url
        assert "<img" not in answer.text, answer.request.url
    assert "30 d overdue" in asked[0].text


def test_the_list_filters_sorts_and_pages(served):
    client = served.client()
    pages = [listed(client.get(f"/buildings?sort=-id&storeys=6&page={n}")) for n in (1, 2)]
    assert pages[0] + pages[1] == sorted(OLD, reverse=True) and len(pages[0]) == 50
    assert listed(client.get("/buildings?sort=-year_built&page=99"))[-1] == "BLANK"
    assert listed(client.get("/buildings?q=虛構路2段7號")) == ["A7"]
    box = "box=121.5303,25.029,121.5313,25.031"
    assert sorted(listed(client.get(f"/buildings?{box}"))) == ["A1", "A2"]
    assert "Of 1 more, too little is known" in client.get("/buildings?storeys=2&storeys=6").text
    assert "No building matches" in client.get("/buildings?area=0").text
    assert len(listed(client.get("/buildings?box=nan&sort=x&page=-1&storeys=x"))) == 50


@pytest.mark.parametrize(
    ("typed", "entered", "answer"),
    [
        ("台北市大安區虛構路２段７號３樓", [], "Not selected for now"),
        ("虛構路二段7號", [("A7", "listed", None)], "On the list"),
        ("虛構路二段7號", [("A7", "listed", None), ("A7", "closed", None)], "Its case has ended"),
        (
            "虛構路二段7號",
            [("A7", "scored", "70"), ("A7", "closed", None)],
            "A finding is on record",
        ),
        ("新建街9號", [], "Not selected: too little is known"),
        ("無名路1號", [], "No data"),
        ("臺北市大安區失落路5號2樓", [], "To be confirmed"),
        ("無名路1號", [("臺北市大安區無名路1號", "tagged", "紅單")], "On the list"),
    ],
)
def test_the_counter_gives_no_all_clear_and_no_rank(served, typed, entered, answer):
    for id, event, value in entered:
        register.add(served.project.folder, [events.typed(id, event, value=value)])
    text = served.client().get("/counter", query_string={"q": typed}).text
    sheet = text[text.index("<article") :]
    assert f"<b>{answer}</b>" in sheet and "What to do" in sheet
    assert not re.search("Rank|estimated|Very high|High risk|Low", sheet)
    assert re.search("not mean that it is safe|no guarantee|red tag|R of 70|any tag", sheet)


def test_the_counter_never_takes_a_neighbour_for_the_address(served):
    text = served.client().get("/counter?q=虛構路二段7之1號").text
    assert "Is it one of these?" in text and "<article" not in text


def test_a_bad_entry_comes_back_as_typed_and_adds_nothing(served):
    client = served.client()
    client.environ_base["HTTP_REFERER"] = f"{served.origin}/building/A3"
    answer = client.send("/building/event", id="A3", event="scored:", score="lots", ref="no. 5")
    assert "is not a danger score" in answer.text and 'value="no. 5"' in answer.text
    answer = client.send("/building/correct", id="A3", storeys="4", year_built="soon")
    assert "not a plausible value" in answer.text and in_force(served) == []
    assert "No building is chosen" in client.send("/act", do="list", scope="picked").text


def test_a_return_is_added_whole_and_only_once(served):
    def drop(text):
        return client.send("/returns", file=(io.BytesIO(text.encode("cp950")), "回報.csv"))

    client, good = served.client(), "案件編號,評估機構,R\nA4,甲公會,50\n"
    client.send(drop(f"{good}A99,甲公會,40\n").request.path)
    assert in_force(served) == []
    path = drop(good).request.path
    assert all("Events entered: 1" in client.send(path, on="115/01/05").text for _ in range(2))
    assert [(e.id, e.value, e.on) for e in in_force(served)] == [("A4", "50", date(2026, 1, 5))]
    assert "Nothing new to add" in drop(good).text
    assert "does not say which buildings" in drop("x,y\n1,2\n").text


def test_listing_takes_the_first_and_leaves_out_open_cases(served):
    client = served.client()
    register.add(served.project.folder, [events.typed("A1", "notified")])
    review = client.send("/act", do="list", scope="matching", query="storeys=6&sort=id")
    assert "a case is open already: 1" in client.send(review.request.path, first="3").text
    assert logged(served, "listed") == ["A10", "A11"]


def test_long_work_shows_its_progress_and_a_cancel_enters_nothing(served, monkeypatch):
    monkeypatch.setattr(actions, "_SHORT_S", 0)
    client = served.client()
    path = client.send("/act", do="notify", scope="matching", query="storeys=6").request.path
    assert "<progress" in client.send(path, kind="notice", ref="no. 5").text
    monkeypatch.setattr(actions, "_SHORT_S", 60)
    text = client.send(f"{path}/cancel").text
    assert "Cancelled" in text and 'value="no. 5"' in text and in_force(served) == []


def test_today_tells_of_a_failed_schedule_and_of_a_tag_with_no_building(served):
    def fail(_):
        raise RuntimeError

    with pytest.raises(RuntimeError):
        supervise(None, served.project.settings, fail)
    register.add(served.project.folder, [events.typed("臺北市大安區無名路2號", "黃單")])
    text = served.client().get("/today").text
    assert "The last scheduled run failed" in text and "no building in the inventory: 1" in text


def test_an_officer_signs_entries_and_a_viewer_has_no_forms(served):
    for role in ("administrator", "officer", "viewer"):
        served.project.accounts.save(f"{role}-1", role, PASSWORD)
    with serving(served.project.folder, host="127.0.0.1") as office:
        office.client("officer-1").send("/building/event", id="A5", event="listed:")
        office.project.runner.cancel()
        viewer = office.client("viewer-1")
        for path in ("/today", "/buildings", "/building/A5", "/entries/1"):
            text = viewer.get(path).text.partition("<main")[2]
            assert "</h1>" in text and "<button" not in text.partition('id="choice"')[2]
            assert path == "/buildings" or "<form" not in text
    assert [(entry.id, entry.by) for entry in in_force(served)] == [("A5", "officer-1")]
