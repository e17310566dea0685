"""What a planner can do, and is told to do, with no terminal and no settings file."""

import pandas as pd
import pytest
from flask import g
from playwright.sync_api import expect

from seisgis.app import web
from seisgis.cases import events, register
from seisgis.errors import SeisgisError, message, messages
from seisgis.settings import Funding
from seisgis.wording import LANGUAGES, on_screen, subject, template
from tests.app.serving import serving
from tests.app.tools import press
from tests.browser import axe_violations
from tests.test_wording import flattened, placeholders

# What only a command says, or only a settings file written by hand can bring about.
OF_A_TERMINAL = {
    *("budget.unknown_share", "budget.ambiguous_district", "site.unknown_fault"),
    *("cases.damaged", "cases.gone", "cases.import.added", "files.no_osm_buildings"),
    *("job.no_out", "job.no_distributed", "job.scheduler_unreachable", "values.bad_code"),
    "values.outside_area.problem",
    *("survey.not_surveys", "survey.not_our_workbook", "survey.no_key_row"),
    *("cases.terminal.unmatched", "cases.terminal.linked"),
    "cases.report.unmatched_note",  # of the report, which is read outside the app too
}


@pytest.mark.parametrize("lang", LANGUAGES)
def test_the_app_s_own_wording_replaces_a_sentence_and_needs_no_new_value(lang):
    own = flattened(subject("on_screen", lang), "on_screen")
    del own["on_screen.any_fix"]
    for key, text in own.items():
        assert placeholders(text) <= placeholders(template(key.removeprefix("on_screen."), lang))
        assert not web.FOR_A_TERMINAL.search(text), key


@pytest.mark.parametrize("lang", LANGUAGES)
def test_no_message_of_the_app_s_work_names_a_command(served, lang):
    names = "budget cases documents files geometry job joins letters merging packages placing"
    said = {}
    for name in f"{names} runs site statements survey values".split():
        said |= flattened(subject(name, lang), name)
    with served.app.test_request_context():
        g.lang = lang
        shown = {
            key: web.fix_of({"code": key.split(".")[-2], "fix": text})
            if key.endswith(".fix")
            else template(on_screen(key), lang)
            for key, text in said.items()
            if not key.startswith(("job.summary.", "survey.terminal."))
        }
    assert {key for key, text in shown.items() if web.FOR_A_TERMINAL.search(text)} <= OF_A_TERMINAL


@pytest.mark.parametrize(("lang", "screen"), [("en", "Problems"), ("zh-TW", "資料問題")])
def test_what_the_app_shows_names_the_problems_screen_before_the_file(served, lang, screen):
    for name in ("report", "statements", "map", "card", "desk", "app"):
        for key, text in flattened(subject(name, lang), name).items():
            assert screen in text or "problems.csv" not in text, key
    assert "problems.csv" not in template(on_screen("quake.note.unplaced"), lang)
    with served.app.test_request_context():
        g.lang = lang
        for code in ("surveys_left_out", "surveys_unmatched", "surveys_queried"):
            assert screen in web.fix_of({"code": code, "fix": template(f"survey.{code}.fix", lang)})


def test_a_terminal_is_still_told_of_its_options():
    error = SeisgisError("placing.county_unknown", county="台中洲")
    assert "--county" in message(error, "en")
    assert "縣市、範圍與編碼" in messages(error)["zh-TW"]


def test_subsidy_rules_and_deadlines_are_set_on_screen(tmp_path, visit):
    with serving(tmp_path / "new") as new:
        new.project.change(budget_shares={"新化區": 0.5})
        page = new.open(visit, "/settings/funding")
        press(page, "Save")
        assert new.project.settings().funding == Funding()
        assert axe_violations(page) == []

        page.get_by_label("Share of a private retrofit").fill("57")
        page.get_by_label("Most for one retrofit").fill("plenty")
        page.locator("[name='preliminary_fees.2.from']").fill("3000")
        page.locator("[name='preliminary_fees.2.fee']").fill("4萬")
        page.locator("[name='detailed_fees.1.from']").fill("")
        page.locator("[name='detailed_fees.1.fee']").fill("")
        page.locator("[name=preliminary_evaluation]").fill("60")
        press(page, "Save")
        wrong = "Most for one retrofit, Fee of a preliminary evaluation"
        expect(page.get_by_role("alert")).to_contain_text(wrong)
        page.get_by_label("Most for one retrofit").fill("500萬")
        page.locator("[name='preliminary_fees.2.from']").fill("8000")
        press(page, "Save")
        expect(page.get_by_role("alert")).to_contain_text("more than 100%")
        assert new.project.settings().funding == Funding()
        page.locator("[name=preliminary_evaluation]").fill("30")
        press(page, "Save")
        expect(page.get_by_label("Share of a private retrofit")).to_have_value("57")

        page.get_by_role("link", name="Deadlines").click()
        page.locator("[name=approved]").fill("365")
        press(page, "Save")
        assert axe_violations(page) == []
        settings = new.project.settings()
    assert settings.funding == Funding(
        retrofit_share=0.57,
        retrofit_cap_ntd=5_000_000,
        preliminary_fees={"0": 15_000, "3000": 30_000, "8000": 40_000},
        detailed_fees={"0": 150_000, "5000": 400_000},
    )
    assert settings.budget_shares == {"preliminary_evaluation": 0.3, "新化區": 0.5}
    assert (settings.deadlines.approved, settings.deadlines.notified) == (365, 60)


def test_a_district_s_row_leads_to_its_page_and_to_the_buildings_that_it_counts(served, visit):
    table = pd.read_parquet(served.project.latest() / "buildings.parquet")
    page = served.open(visit, "/reports")
    name, count = page.locator("#districts tbody tr").first.get_by_role("link").all()
    sheet = name.get_attribute("href")
    funded = int(table["funded"][table["towncode"] == sheet[-13:-5]].sum())
    assert count.inner_text() == str(funded)
    count.click()
    expect(page.locator("#toolbar")).to_contain_text(f" {funded} ")
    assert page.goto(served.origin + sheet).ok
    page.goto(f"{served.origin}/reports?budget=100萬")
    assert page.locator("#districts a").count() == 0


def test_an_event_that_a_command_adds_marks_every_screen_as_behind(served):
    client, paths = served.client(), ("/today", "/buildings", "/reports", "/counter")

    def behind():
        pages = (client.get(path).text for path in paths)
        return [page.count("do not have the latest changes") for page in pages]

    assert behind() == [0] * 4
    register.add(served.project.folder, [events.typed("TP-0001", "notified")])
    assert behind() == [1] * 4
