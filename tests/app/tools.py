"""What the tests of Budget and reports, Problems, Earthquake and Learning share."""

from seisgis import job

HOSTILE = "<img src=x onerror=alert(1)>{{7*7}}"


def press(page, name, role="button"):
    page.get_by_role(role, name=name).first.click()


def catch_up(served):
    """The rerun that a change asked for, here in this process, which is quicker."""
    runner = served.project.runner
    assert runner.is_behind
    runner.cancel()
    job.run(served.project.changed(no_publish=True))
    (served.project.layout.private / "behind").unlink()


def downloaded(page, name, folder):
    with page.expect_download() as download:
        press(page, name, "link")
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path
