"""A task for the Windows Task Scheduler, which runs while its user is logged on."""

import html
import os
import re
import subprocess
from datetime import date

from seisgis.runs.schedules.plan import NAME, Plan, call, refuse, tagged
from seisgis.text.saving import scratch_folder

ENCODING = "utf-16"

_MONTHS = "January February March April May June July August September October November December"
_EACH_DAY = "<ScheduleByDay><DaysInterval>1</DaysInterval></ScheduleByDay>"
_DAYS = {
    "hour": _EACH_DAY,
    "day": _EACH_DAY,
    "week": "<ScheduleByWeek><WeeksInterval>1</WeeksInterval>"
    "<DaysOfWeek><Monday/></DaysOfWeek></ScheduleByWeek>",
    "month": "<ScheduleByMonth><DaysOfMonth><Day>1</Day></DaysOfMonth><Months>"
    + "".join(f"<{month}/>" for month in _MONTHS.split())
    + "</Months></ScheduleByMonth>",
}
_EACH_HOUR = "<Repetition><Interval>PT1H</Interval><Duration>P1D</Duration></Repetition>"

# The defaults would drop a missed run and refuse to run on battery. Logging on by S4U would
# work with nobody logged on, but could not reach an inventory on a network share.
_TASK = """\
<?xml version="1.0" encoding="UTF-16"?>
<Task version="1.2" xmlns="http://schemas.microsoft.com/windows/2004/02/mit/task">
  <RegistrationInfo><Description>{tag}</Description></RegistrationInfo>
  <Triggers>
    <CalendarTrigger>
      {repetition}<StartBoundary>{start}</StartBoundary>
      <Enabled>true</Enabled>
      {days}
    </CalendarTrigger>
  </Triggers>
  <Principals>
    <Principal id="Author">
      <LogonType>InteractiveToken</LogonType>
      <RunLevel>LeastPrivilege</RunLevel>
    </Principal>
  </Principals>
  <Settings>
    <MultipleInstancesPolicy>IgnoreNew</MultipleInstancesPolicy>
    <DisallowStartIfOnBatteries>false</DisallowStartIfOnBatteries>
    <StopIfGoingOnBatteries>false</StopIfGoingOnBatteries>
    <StartWhenAvailable>true</StartWhenAvailable>
    <ExecutionTimeLimit>PT12H</ExecutionTimeLimit>
  </Settings>
  <Actions Context="Author">
    <Exec>
      <Command>"{python}"</Command>
      <Arguments>{arguments}</Arguments>
    </Exec>
  </Actions>
</Task>
"""


def files(plan: Plan) -> dict[str, str]:
    # Windows expands %NAME% of a variable that exists, and has no way to escape it.
    variables = "|".join(f"%{re.escape(name)}%" for name in os.environ)
    refuse(plan, rf'(?i)[\x00-\x1f"]|{variables}', "Windows")
    python, *arguments = plan.command
    # python.exe would open a console, and whoever closed that would end the run.
    python = re.sub(r"(?i)python\.exe$", "pythonw.exe", python)
    task = _TASK.format(
        tag=plan.tag,
        repetition=_EACH_HOUR if plan.every == "hour" else "",
        start=f"{date.today()}T{plan.at:%H:%M}:00",
        days=_DAYS[plan.every],
        python=html.escape(python, quote=False),
        arguments=html.escape(subprocess.list2cmdline(arguments), quote=False),
    )
    return {f"{plan.name}.xml": task}


def install(plan: Plan) -> None:
    [(name, task)] = files(plan).items()
    with scratch_folder() as work:
        path = work / name
        path.write_text(task, encoding=ENCODING)
        call("schtasks", "/Create", "/TN", plan.name, "/XML", str(path), "/F")


def installed() -> list[Plan]:
    plans = []
    for name in sorted(set(re.findall(NAME, call("schtasks", "/Query", "/FO", "CSV", "/NH")))):
        task = html.unescape(call("schtasks", "/Query", "/TN", name, "/XML"))
        if found := re.search(r'--config "?(.+?)"? --scheduled', task):
            plans += tagged(task, found[1])
    return plans


def remove(plan: Plan) -> None:
    call("schtasks", "/Delete", "/TN", plan.name, "/F")
