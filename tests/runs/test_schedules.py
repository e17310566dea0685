"""No test here reaches the machine's own schedulers: each tool is a stand-in on the PATH."""

import os
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

from seisgis import SeisgisError, settings_file
from seisgis.cli.main import app
from seisgis.runs import scheduled
from seisgis.runs.schedules import cron, manage, systemd, windows

pytestmark = pytest.mark.skipif(os.name == "nt", reason="the stand-in tools are shell scripts")

AWKWARD = "耐震 100%d 'a' $HOME & #1"
TASK = {"": "http://schemas.microsoft.com/windows/2004/02/mit/task"}


@pytest.fixture
def config(tmp_path):
    path = tmp_path / AWKWARD / "設定 檔.toml"
    path.parent.mkdir()
    path.write_text('inventory = "a.csv"\nout = "results"\n', encoding="utf-8")
    return path


@pytest.fixture
def plan(config):
    return manage.planned(config, "week", "3:05")[0]


@pytest.fixture(autouse=True)
def tool(tmp_path, monkeypatch):
    folder = tmp_path / "bin"
    folder.mkdir()
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))

    def stand_in(name, script):
        (folder / name).write_text(f'#!/bin/sh\ncd "{tmp_path}"\n{script}\n', encoding="utf-8")
        (folder / name).chmod(0o755)
        return folder / name

    stand_in("systemctl", 'echo "$@" >> calls')
    stand_in("schtasks", "")
    stand_in(
        "crontab",
        'if [ "$1" = - ]; then cat > table; elif [ -f table ]; then cat table; '
        "else echo no crontab for me >&2; exit 1; fi",
    )
    return stand_in


def test_the_cron_line_hands_the_path_to_the_program_unchanged(plan, tool, tmp_path, monkeypatch):
    python = tool("my 50% python", 'printf "%s\\n" "$SEISGIS_DATA" "$@" > arguments')
    monkeypatch.setattr(sys, "executable", str(python))
    monkeypatch.setenv("SEISGIS_DATA", str(tmp_path / "圖資 %"))
    [line] = cron.files(plan).values()
    *when, command = line.split(" ", 5)
    assert when == ["5", "3", "*", "*", "1"]
    assert "%" not in command.replace(r"\%", "")
    subprocess.run(["sh", "-c", command.replace(r"\%", "%")], check=True)  # as crontab(5) says
    assert (tmp_path / "arguments").read_text(encoding="utf-8").splitlines() == [
        *(str(tmp_path / "圖資 %"), "-m", "seisgis", "run"),
        *("--config", str(plan.config), "--scheduled"),
    ]


def test_cron_keeps_the_users_own_lines_byte_for_byte(plan, config, tmp_path):
    own = "# 備份\r\n".encode("cp950") + b"0 0 * * * backup # seisgis-like\n"
    (tmp_path / "table").write_bytes(own)
    cron.install(manage.planned(config, "day", "01:00")[0])
    cron.install(plan)
    assert manage.installed() == [("cron", plan)]
    config.unlink()
    manage.remove(config, None)
    assert (tmp_path / "table").read_bytes() == own


def test_a_first_crontab_can_be_installed(plan):
    assert cron.installed() == []
    cron.install(plan)
    assert cron.installed() == [plan]


def test_a_crontab_that_cannot_be_read_is_not_written_over(plan, tool, tmp_path):
    tool("crontab", '[ "$1" = - ] && cat > table; echo Permission denied >&2; exit 1')
    with pytest.raises(SeisgisError, match="crontab refused: Permission denied"):
        cron.install(plan)
    assert not (tmp_path / "table").exists()


def test_systemd_units_are_installed_listed_and_removed(plan, config, tmp_path):
    systemd.install(plan)
    assert manage.installed() == [("systemd", plan)]
    manage.remove(config, "systemd")
    assert list((tmp_path / "config").rglob("seisgis-*")) == []
    calls = (tmp_path / "calls").read_text(encoding="utf-8").splitlines()
    assert f"--user enable {plan.name}.timer" in calls
    assert f"--user disable --now {plan.name}.timer" in calls


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")
@pytest.mark.parametrize(
    ("every", "python"),
    [("hour", "python"), ("day", "我的 50% python"), ("week", "it's"), ("month", "$python")],
)
def test_systemd_accepts_the_units(config, tool, tmp_path, monkeypatch, every, python):
    monkeypatch.setattr(sys, "executable", str(tool(python, "")))
    units = manage.write(manage.planned(config, every, "23:59")[0], "systemd", tmp_path / "units")
    verified = subprocess.run(["systemd-analyze", "verify", *units], capture_output=True)
    assert verified.returncode == 0, verified.stderr
    assert b"seisgis-" not in verified.stderr
    assert "耐震 100%%d 'a' $$HOME" in units[0].read_text(encoding="utf-8")


def test_the_windows_task_makes_up_missed_runs_and_runs_on_battery(plan, tmp_path):
    [path] = manage.write(plan, "windows", tmp_path / "task")
    assert path.read_bytes()[:2] == b"\xff\xfe"
    task = ElementTree.parse(path)
    arguments = f'-m seisgis run --config "{plan.config}" --scheduled'
    assert task.findtext(".//Arguments", namespaces=TASK) == arguments
    assert task.findtext(".//StartWhenAvailable", namespaces=TASK) == "true"
    assert task.findtext(".//DisallowStartIfOnBatteries", namespaces=TASK) == "false"
    assert task.findtext(".//StartBoundary", namespaces=TASK).endswith("T03:05:00")
    assert task.find(".//DaysOfWeek/Monday", TASK) is not None


def test_a_windows_task_opens_no_console(plan, monkeypatch):
    monkeypatch.setattr(sys, "executable", r"C:\seisgis\python\Python.exe")
    [task] = windows.files(plan).values()
    assert r'<Command>"C:\seisgis\python\pythonw.exe"</Command>' in task


def test_a_windows_task_is_removed_though_the_console_garbles_its_path(config, tool):
    tool(
        "schtasks",
        'case "$1$2" in /Create/TN) iconv -f utf-16 -t ascii//TRANSLIT "$5" > "$3";; '
        '/Query/FO) ls;; /Query/TN) cat "$3";; /Delete/TN) rm "$3";; esac',
    )
    config = config.rename(config.with_name("邨.toml"))
    windows.install(manage.planned(config, "day", "02:00")[0])
    assert len(manage.remove(config, "windows")) == 1
    assert windows.installed() == []


def test_a_windows_task_is_read_back(plan, tool):
    tool(
        "schtasks",
        'case "$1$2" in /Create/TN) iconv -f utf-16 -t utf-8 "$5" > "$3";; '
        '/Query/FO) ls;; /Query/TN) cat "$3";; /Delete/TN) rm "$3";; esac',
    )
    windows.install(plan)
    assert windows.installed() == [plan]
    windows.remove(plan)
    assert windows.installed() == []


@pytest.mark.parametrize(
    ("scheduler", "name"), [(cron, "a\nb"), (cron, "a\\b"), (systemd, "a\nb"), (windows, "%path%")]
)
def test_a_path_that_the_scheduler_would_misread_is_refused(config, scheduler, name):
    plan, _ = manage.planned(config.rename(config.with_name(name)), "day", "02:00")
    with pytest.raises(SeisgisError, match=r"(?s)would misread.*Rename"):
        scheduler.files(plan)


@pytest.mark.parametrize(
    ("text", "at", "message"),
    [
        ('inventory = "a.csv"', "02:00", "needs a results folder"),
        ('out = "results"', "02:00", "names no inventory"),
        ('inventory = "a.csv"\nout = "results"', "24:00", "24:00 is not a time of day"),
    ],
)
def test_what_would_fail_at_night_is_refused_now(config, text, at, message):
    config.write_text(text, encoding="utf-8")
    with pytest.raises(SeisgisError, match=message):
        manage.planned(config, "day", at)


def test_the_command_installs_only_when_asked_and_lists_the_last_status(config, tmp_path):
    def said(*arguments):
        return CliRunner().invoke(app, ["schedule", *map(str, arguments)], catch_exceptions=False)

    assert "0 2 * * * " in said(config, "--using", "cron").stdout
    assert "No schedule is installed" in said("--list").stdout
    said(config, "--using", "cron", "--every", "month", "--at", "６：３０", "--install")
    scheduled.supervise(config, lambda: settings_file.load(config, lang="en"), never_changes)
    listed = said("--list").stdout
    assert f"{config}, on the 1st of every month at 06:30 (cron)" in listed
    assert "unchanged: Nothing changed" in listed
    assert "Removed" in said(config, "--remove").stdout
    assert (tmp_path / "table").read_bytes() == b""
    with pytest.raises(SeisgisError, match="only one of"):
        said(config, "--install", "--remove")


def never_changes(settings):
    raise scheduled.NothingChanged([])
