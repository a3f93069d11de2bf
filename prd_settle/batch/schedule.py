"""A daily job as cron, systemd and Windows Task Scheduler want it written and quoted."""

import ntpath
import os
import re
import shlex
import shutil
import sys
import sysconfig
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from enum import StrEnum
from xml.etree import ElementTree

from prd_settle.errors import InputError, Problem
from prd_settle.market import calendar, posting

CRON_CHARACTERS = 990  # Vixie cron and its heirs cut or refuse a command of about 1,000
LOOK_BACK_DAYS = 90  # for so long PJM restates metered load
GRACE_DAYS = 2  # business days after PJM's prices, for the meters
_MARGIN = timedelta(hours=1)  # after PJM should have posted
_PURPOSE = "Settle PJM load with prd-settle"
_VARIABLE = re.compile(r"%[^%]+%")


class System(StrEnum):
    """What runs the job."""

    CRON = "cron"
    SYSTEMD = "systemd"
    WINDOWS = "windows"


@dataclass(frozen=True)
class Job:
    """A command, the folder to run it in, and when by the machine's own clock."""

    command: Sequence[str]
    folder: str
    at: time
    needs_key: bool = False


def program() -> list[str]:
    """This installation's own command, in full: a scheduler has no virtual environment on PATH."""
    script = shutil.which("prd-settle", path=sysconfig.get_path("scripts"))
    return [script] if script else [sys.executable, "-P", "-m", "prd_settle"]


def after_posting() -> time:
    """A time by this computer's clock that is after PJM has posted, in every season."""
    today = calendar.operating_day(calendar.now())
    weeks = (today + timedelta(weeks=n) for n in range(53))
    noons = (datetime.combine(day, posting.POSTED_BY, calendar.EASTERN) for day in weeks)
    ahead = max(
        noon.astimezone().replace(tzinfo=None) - noon.replace(tzinfo=None) for noon in noons
    )
    return (datetime.combine(today, posting.POSTED_BY) + ahead + _MARGIN).time()


def unmapped(path: str) -> str:
    """A full path, with a mapped drive's share in place of its letter.

    Drives are mapped when someone signs in, so a scheduled task does not have them.
    """
    drive, rest = ntpath.splitdrive(path)
    if not drive.endswith(":"):
        return path
    root = os.path.realpath(f"{drive}\\")
    is_mapped = ntpath.splitdrive(root)[0].upper() not in ("", drive.upper())
    return root.rstrip("\\") + rest if is_mapped else path


def definition(job: Job, system: System) -> str:
    """The text to give the scheduler. It never holds the key."""
    for text in (*job.command, job.folder):
        if any(unicodedata.category(letter) in ("Cc", "Cs") for letter in text):
            cause = f"{text!r} has a line break or the like, which no scheduler can be given."
            raise InputError(Problem(cause, "Rename the folder or file."))
    writers = {System.CRON: _cron, System.SYSTEMD: _systemd, System.WINDOWS: _windows}
    return writers[system](job)


def instructions(job: Job, system: System) -> list[str]:
    """How to put the definition to work."""
    steps, key = {
        System.CRON: (
            "Run crontab -e and add this line.",
            "Add a line PJM_API_KEY=... above it.",
        ),
        System.SYSTEMD: (
            "Save the two parts in ~/.config/systemd/user/ under the names shown, then run:\n"
            "  systemctl --user enable --now prd-settle.timer\n"
            "  loginctl enable-linger",
            "Put PJM_API_KEY=... in ~/.config/prd-settle.env, readable by you alone.",
        ),
        System.WINDOWS: (
            "Save this by adding > prd-settle.xml to the command, then run:\n"
            "  schtasks /Create /TN prd-settle /XML prd-settle.xml\n"
            "To have it run while you are signed out, add /RU with your user name and /RP *.",
            "Add PJM_API_KEY to your account's environment variables, and sign in again.",
        ),
    }[system]
    return [steps, key] if job.needs_key else [steps]


def _cron(job: Job) -> str:
    command = f"cd {_cron_word(job.folder)} && {' '.join(map(_cron_word, job.command))}"
    if len(command.encode()) > CRON_CHARACTERS:
        cause = f"The command is longer than the {CRON_CHARACTERS} characters that cron takes."
        raise InputError(Problem(cause, "Name the folders in prd-settle.toml instead."))
    return f"{job.at.minute} {job.at.hour} * * * {command}"


def _cron_word(word: str) -> str:
    """cron ends the command at a bare %, inside quotes too, and some crons halve two backslashes.

    So % is escaped outside the shell's quotes, and a quote is closed after every backslash.
    """
    pieces = re.findall(r"%|[^%\\]*\\|[^%\\]+", word)
    return "".join(r"\%" if piece == "%" else shlex.quote(piece) for piece in pieces)


def _systemd(job: Job) -> str:
    command = list(job.command)
    if re.search(r"""["'\\$*?\[]""", command[0]):  # systemd takes these in arguments only
        command = ["/bin/sh", "-c", 'exec "$0" "$@"', *command]
    folder = job.folder + "/" * job.folder.endswith((" ", "\\"))  # this line takes no quotes
    return "\n".join(
        [
            "# prd-settle.service",
            "[Unit]",
            f"Description={_PURPOSE}",
            "",
            "[Service]",
            "Type=oneshot",
            f"WorkingDirectory={folder.replace('%', '%%')}",
            *["EnvironmentFile=-%h/.config/prd-settle.env"] * job.needs_key,
            f"ExecStart={' '.join(map(_systemd_word, command))}",
            "",
            "# prd-settle.timer",
            "[Unit]",
            f"Description={_PURPOSE} each day",
            "",
            "[Timer]",
            f"OnCalendar=*-*-* {job.at:%H:%M}:00",
            "Persistent=true",
            "",
            "[Install]",
            "WantedBy=timers.target",
        ]
    )


def _systemd_word(word: str) -> str:
    if re.fullmatch(r"[\w./-]+", word, re.ASCII):
        return word
    escapes = {"\\": "\\\\", '"': '\\"', "%": "%%", "$": "$$"}
    return '"' + "".join(escapes.get(letter, letter) for letter in word) + '"'


def _windows(job: Job) -> str:
    """The task's XML, all in ASCII, so that it survives whatever encoding a shell saves it in."""
    executable, *arguments = job.command
    if _VARIABLE.search(executable):
        cause = f"Task Scheduler would take part of {executable} for a %variable%."
        raise InputError(Problem(cause, "Install prd-settle in a folder with no % in its path."))
    values = {
        "RegistrationInfo/Description": _PURPOSE,
        "Triggers/CalendarTrigger/StartBoundary": f"{date.today()}T{job.at:%H:%M}:00",
        "Triggers/CalendarTrigger/ScheduleByDay/DaysInterval": "1",
        "Settings/MultipleInstancesPolicy": "IgnoreNew",
        "Settings/DisallowStartIfOnBatteries": "false",
        "Settings/StopIfGoingOnBatteries": "false",
        "Settings/StartWhenAvailable": "true",
        "Actions/Exec/Command": f'"{executable}"' if " " in executable else executable,
        "Actions/Exec/Arguments": " ".join(map(_windows_word, arguments)),
    }
    if not _VARIABLE.search(job.folder):  # it cannot be escaped, and every path is absolute
        values["Actions/Exec/WorkingDirectory"] = job.folder
    task = ElementTree.Element(
        "Task", version="1.2", xmlns="http://schemas.microsoft.com/windows/2004/02/mit/task"
    )
    for path, value in values.items():
        element = task
        for tag in path.split("/"):
            child = element.find(tag)
            element = ElementTree.SubElement(element, tag) if child is None else child
        element.text = value
    ElementTree.indent(task)
    return ElementTree.tostring(task, "unicode").encode("ascii", "xmlcharrefreplace").decode()


def _windows_word(word: str) -> str:
    """Quoted for the C runtime. Task Scheduler has no escape for %NAME%, but knows no %"NAME"%."""
    if re.fullmatch(r"[\w.:/\\-]+", word, re.ASCII):
        return word

    def quoted(piece: str) -> str:
        doubled = re.sub(r'(\\+)(?="|\Z)', r"\1\1", piece)
        return '"' + doubled.replace('"', '\\"') + '"' if piece else ""

    return "%".join(map(quoted, word.split("%") if _VARIABLE.search(word) else [word]))
