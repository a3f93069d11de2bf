"""`prd-settle schedule`: each definition is taken apart as its scheduler would do it."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import time as clock
from datetime import date, time
from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from prd_settle.batch.schedule import Job, System, definition, program, unmapped
from prd_settle.errors import InputError
from prd_settle.market import posting
from tests.fetch.server import KEY

AWKWARD = ["two words", "it's", 'a "b"', "100%", "%TEMP%\\", r"a\%\\b", "$HOME `x`;&<", "é\xa0#"]
WORDS = st.lists(st.text("aZ %\\\"'$;&<é", min_size=1, max_size=8), min_size=1, max_size=4)
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell and paths")


def as_cron_passes_it(line, halves_backslashes):
    """crontab(5): the command ends at the first % that has no backslash before it."""
    command = re.match(r"(?:\S+ ){5}((?:\\.|[^%])*)", line)[1]
    dropped = "%\\" if halves_backslashes else "%"
    return re.sub(r"\\(.)", lambda m: m[1] if m[1] in dropped else m[0], command)


def as_systemd_passes_it(text):
    """systemd.service(5): specifiers, then quotes and escapes, then variables."""
    line = re.search(r"^ExecStart=(.*)$", text, re.MULTILINE)[1]
    words = shlex.split(re.sub("%(.?)", lambda m: "%" if m[1] == "%" else "?", line))
    return [re.sub(r"\$(.?)", lambda m: "$" if m[1] == "$" else "?", word) for word in words]


def as_windows_passes_it(text):
    """Variables are expanded, then the C runtime splits the line."""
    line = ElementTree.fromstring(text).findtext(".//{*}Arguments")
    words, word, inside = [], "", False
    for slashes, letter in re.findall(r"(\\*)(.)", re.sub(r"%\w+%", "?", line) + " "):
        if letter == '"':
            word += slashes[: len(slashes) // 2] + '"' * (len(slashes) % 2)
            inside ^= len(slashes) % 2 == 0
        elif letter == " " and not inside:
            words, word = [*words, word + slashes], ""
        else:
            word += slashes + letter
    return words


@posix_only
@pytest.mark.parametrize("halves_backslashes", [False, True])
def test_a_real_shell_runs_the_cron_line_with_every_word_intact(tmp_path, halves_backslashes):
    folder = tmp_path / "50% of o'clock"
    folder.mkdir()
    show = "import json, os, sys; print(json.dumps([os.getcwd(), *sys.argv[1:]]))"
    job = Job([sys.executable, "-c", show, *AWKWARD], str(folder), time(5, 7))
    line = definition(job, System.CRON)
    assert line.startswith("7 5 * * * ")
    output = subprocess.check_output(["sh", "-c", as_cron_passes_it(line, halves_backslashes)])
    assert json.loads(output) == [str(folder.resolve()), *AWKWARD]


@given(WORDS | st.just(AWKWARD))
def test_any_words_come_back_from_each_scheduler(words):
    job = Job(["/bin/run", *words], "/", time(6))
    for halves_backslashes in (False, True):
        command = as_cron_passes_it(definition(job, System.CRON), halves_backslashes)
        assert shlex.split(command) == ["cd", "/", "&&", "/bin/run", *words]
    assert as_systemd_passes_it(definition(job, System.SYSTEMD)) == ["/bin/run", *words]
    task = definition(job, System.WINDOWS)
    assert task.isascii()
    assert as_windows_passes_it(task) == words


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")
@pytest.mark.parametrize("name", ["100% sure", "it's $5"])
def test_systemd_itself_accepts_the_units(tmp_path, name):
    script = tmp_path / name
    script.touch(mode=0o755)
    job = Job([str(script), *AWKWARD], f"{tmp_path}/5% \\", time(6), needs_key=True)
    _, *parts = re.split(r"^# (\S+)$", definition(job, System.SYSTEMD), flags=re.MULTILINE)
    for unit, text in zip(parts[::2], parts[1::2], strict=True):
        Path(unit).write_text(text, "utf-8")
    command = ["systemd-analyze", "verify", "./prd-settle.service", "./prd-settle.timer"]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (result.returncode, "prd-settle" in result.stderr) == (0, False), result.stderr


def test_every_option_is_passed_on_as_a_full_path_and_the_key_is_not(cli, data):
    Path("my settings.toml").write_text("look_back_days = 90", "utf-8")
    options = ["--config", "my settings.toml", "--input", "data", "--store", "s 1", "--out", "5%"]
    result = cli("schedule", "--for", "windows", "--at", "18:30", *options, "--fetch")
    full = [word if word.startswith("--") else str(Path.cwd() / word) for word in options]
    assert as_windows_passes_it(result.out) == [
        *program()[1:],
        "batch",
        *full,
        "--grace",
        "2",
        "--fetch",
    ]
    assert "T18:30:00</StartBoundary>" in result.out
    assert "PJM_API_KEY" in result.err and "Warning" not in result.err
    assert KEY not in result.out + result.err


@posix_only
def test_settings_stay_in_their_file(cli, data):
    Path("prd-settle.toml").write_text("input = 'data'\nstore = 'kept'", "utf-8")
    (line,) = cli("schedule").out.splitlines()
    settings = ["--config", str(Path.cwd() / "prd-settle.toml")]
    assert shlex.split(line)[-7:] == ["batch", *settings, "--look-back", "90", "--grace", "2"]


@posix_only
@pytest.mark.parametrize(
    ("zone", "starts"),
    [
        ("America/New_York", "0 13 "),
        ("America/Chicago", "0 12 "),
        ("America/Phoenix", "0 11 "),  # 13:00 EST; in summer that is 14:00 EDT
        ("UTC", "0 18 "),
        ("Asia/Kolkata", "30 23 "),
        ("Australia/Sydney", "0 5 "),
    ],
)
def test_the_job_runs_an_hour_after_pjm_posts_by_any_clock(cli, zone, starts):
    try:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("TZ", zone)
            clock.tzset()
            assert cli("schedule").out.startswith(starts)
    finally:
        clock.tzset()


def test_midnight_is_a_time_too(cli):
    assert cli("schedule", "--for", "cron", "--at", "00:00").out.startswith("0 0 ")


@pytest.mark.parametrize(
    ("day", "grace", "due"),
    [
        ("2025-10-06", 0, "2025-10-07"),  # a Monday
        ("2025-10-03", 0, "2025-10-06"),  # a Friday
        ("2025-10-04", 2, "2025-10-08"),
        ("2025-08-29", 0, "2025-09-02"),  # before Labor Day
        ("2025-11-26", 0, "2025-12-01"),  # before Thanksgiving
        ("2021-12-30", 0, "2022-01-03"),  # New Year's Day was kept on the 31st
    ],
)
def test_a_day_is_due_at_noon_of_a_business_day(day, grace, due):
    at = posting.due_at(date.fromisoformat(day), grace)
    assert f"{at:%Y-%m-%d %H:%M}" == f"{due} 12:00"


@pytest.fixture
def drives(monkeypatch):
    roots, real = {"S:\\": "\\\\files\\pjm\\", "c:\\": "C:\\"}, os.path.realpath
    monkeypatch.setattr(os.path, "realpath", lambda p, **kw: roots.get(p) or real(p, **kw))


def test_a_mapped_drive_becomes_its_share(drives):
    assert unmapped(r"S:\data\load") == r"\\files\pjm\data\load"
    for path in (r"c:\data", r"\\other\share\data", "/srv/data"):
        assert unmapped(path) == path


def test_a_mapped_drive_in_the_settings_is_warned_of(cli, drives):
    Path("prd-settle.toml").write_text(r"store = 'S:\books'", "utf-8")
    assert r"Write it as '\\files\pjm\books'" in cli("schedule", "--for", "windows").err


def test_the_program_runs_with_no_help_from_the_path():
    assert Path(program()[0]).is_absolute()
    assert subprocess.check_output([*program(), "--version"]).startswith(b"prd-settle ")


def test_a_job_that_would_fail_is_warned_of(cli):
    assert "No input folder" in cli("schedule").err
    error = cli("schedule", "--input", "absent").err
    assert "absent: does not exist" in error


@pytest.mark.parametrize(
    "arguments",
    [
        ["--at", "25:00"],
        ["--member"],
        ["--out", "a\nb"],
        ["--for", "cron", "--out", "folder/" * 150],
    ],
)
def test_what_cannot_be_scheduled_prints_nothing(cli, arguments):
    result = cli("schedule", *arguments)
    assert (result.status, result.out) == (2, "")


def test_windows_cannot_be_given_a_variable_like_program_or_working_folder():
    task = definition(Job(["run.exe", "batch"], r"C:\%x%", time(6)), System.WINDOWS)
    assert "WorkingDirectory" not in task
    with pytest.raises(InputError, match="%variable%"):
        definition(Job([r"C:\%x%\run.exe"], "C:\\", time(6)), System.WINDOWS)
