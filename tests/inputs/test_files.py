"""Which files are input, and files that are damaged or past a limit."""

import gzip
import io
import json
import random
import zipfile

import openpyxl
import pytest

from prd_settle.inputs.files import limits
from tests.days import DAY
from tests.inputs.reading import load_text, read

LOAD = load_text(*range(100, 124))
ITEM = {"datetime_beginning_utc": f"{DAY}T12:00:00", "pnode_id": 7, "total_lmp_da": 30.1}


def zipped(**members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(f"{name}.csv", content)
    return packed.getvalue()


def workbook(*rows):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in (["date", "hour_ending", "lse", "zone", "load_mw", "loss_deration_factor"], *rows):
        book.active.append(row)
    book.save(saved)
    return saved.getvalue()


def test_only_certain_files_are_taken():
    files = {
        "2025/june/RT Load [final].csv": LOAD,
        "meters.csv": LOAD.replace("ACME", "BETA"),
        "prices.csv": f"date,hour_ending,pnode_id,lmp\n{DAY},1,7,30\n",
        "budget.csv": "item,cost\nchairs,4\n",
        "~$rt_load.xlsx": b"\x05owner",
        "rt_load.csv.bak": LOAD.replace("100", "999"),
        "out/deviations.csv": LOAD.replace("100", "999"),
        "kept/prd-settle-store.json": "{}",
        "kept/rt_load.csv": LOAD.replace("100", "999"),
    }
    reading = read("rt_load", files, also=["da_lmp", "rt_lmp"])
    assert reading.problems == ""
    assert set(reading.column("source_file")) == {"2025/june/RT Load [final].csv", "meters.csv"}
    assert "prices.csv: unused: its header fits da_lmp and rt_lmp alike" in reading.warnings
    assert "budget.csv: unused" in reading.warnings
    assert "~$rt_load.xlsx" not in reading.sources


def test_a_new_load_area_is_load_and_the_rto_row_is_not():
    text = "datetime_beginning_utc,nerc_region,mkt_region,zone,load_area,mw,is_verified\n"
    text += "6/24/2025 4:00:00 AM,RFC,MIDATL,PS,NEWTOWN,12.5,False\n"
    text += "6/24/2025 4:00:00 AM,RTO,RTO,RTO,RTO,90000,False\n"
    reading = read("rt_load", {"hrl_load_metered.csv": text})
    assert [(row["lse"], row["zone"], row["load_mw"]) for row in reading.rows] == [
        ("NEWTOWN", "PSEG", 12.5)
    ]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (json.dumps({"errors": [{"field": "RowCount", "message": "Too many."}]}), "Too many."),
        (json.dumps({"statusCode": 401, "message": "Access denied."}), "Access denied."),
        (json.dumps({"items": [ITEM], "totalRows": 24}), "truncated: it has 1 items of the 24"),
        (json.dumps({"items": [ITEM], "totalRows": 1})[:-30], "truncated"),
        ("[" * 100_000, "nested too deeply"),
        ("<!DOCTYPE html><title>Sign in</title>", "is a web page"),
    ],
    ids=["errors", "denied", "one page of many", "cut off", "deep", "html"],
)
def test_replies_that_are_not_whole_data(content, words):
    assert words in read("da_lmp", {"da_hrl_lmps.json": content}).problems


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (LOAD[:-7], "row 25: is truncated"),
        (LOAD[:-12], "row 25: is truncated"),
        (gzip.compress(LOAD.encode())[:-20], "is truncated"),
        (zipped(rt_load=LOAD)[:-40], "is truncated"),
        (workbook([DAY, 1, "A", "PS", 5])[:-200], "is truncated"),
        (b"PAR1" + bytes(100), "truncated or damaged Parquet"),
        (LOAD.encode() + bytes(4096), "zero bytes"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "damaged or truncated xls workbook"),
        (b"", "is empty"),
        (workbook([DAY, 1, "A", "PS", 5, "=1/50"]), "a formula that Excel has not calculated"),
        (LOAD + "x," * limits.COLUMNS + "x\n", "the limit is 1,000"),
        (LOAD.replace("ACME", "A" * 40_000, 1), "longer than the limit of 32,767"),
        ("x" * 2 * limits.MB, "longer than the limit"),
        (gzip.compress(b"\n" * 20 * limits.MB), "unpacks to more than the limit"),
        (zipped(rt_load="\n" * 20 * limits.MB), "unpacks to more than the limit"),
        (gzip.compress(gzip.compress(gzip.compress(LOAD.encode()))), "packed too many times"),
    ],
    ids=lambda value: value if isinstance(value, str) and 0 < len(value) < 50 else "",
)
def test_damaged_and_oversized_files(content, words):
    assert words in read("rt_load", {"rt_load.csv": content}).problems


def test_a_file_past_the_size_limit_is_not_opened(monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 100)
    assert "is larger than the limit" in read("rt_load", {"rt_load.csv": LOAD}).problems


def test_a_last_number_that_lost_digits_is_not_taken_for_a_smaller_one():
    text = "date,hour_ending,lse,zone,load_mw\n"
    text += "".join(f"{DAY},{hour},A,PS,120.500\n" for hour in range(1, 25))
    assert "truncated" in read("rt_load", {"rt_load.csv": text[:-7]}).problems
    whole = read("rt_load", {"rt_load.csv": text[:-1]})
    assert (whole.problems, whole.warnings) == ("", "")
    unsure = read("rt_load", {"rt_load.csv": text.replace(".500", "")[:-2]})
    assert "ends with '12' and no line break" in unsure.warnings


def damaged(content, draw):
    """A few bytes changed, dropped or put in, or the end cut off."""
    data = bytearray(content)
    for _ in range(draw.randint(1, 4)):
        at = draw.randrange(len(data))
        junk = draw.choice(
            [b"", b'"', b",", b"\n", b"\r", b"\x1f", b"\xff", b"{", draw.randbytes(3)]
        )
        data[at : at + draw.choice([0, 1, 9])] = junk
    return bytes(data[: draw.choice([None, None, draw.randrange(len(data))])])


def fuzz(seed, count):
    """Read damaged copies of every form at once. Each must be read or refused, never crash."""
    draw = random.Random(seed)
    items = [{"date": DAY, "HE": n, "lse": "A", "zone": "PS", "mw": n} for n in range(1, 9)]
    forms = [LOAD.encode(), LOAD.encode("utf-16"), json.dumps({"items": items}).encode()]
    forms += [gzip.compress(forms[0]), zipped(rt_load=LOAD), workbook([DAY, 1, "A", "PS", 5])]
    files = {f"rt_load_{n}.csv": damaged(draw.choice(forms), draw) for n in range(count)}
    return files, read("rt_load", files)


def test_no_damage_crashes_the_reader_or_hides_a_file():
    files, reading = fuzz(seed=1, count=60)
    assert {name.split("/")[0].split(" [")[0] for name in reading.sources} == set(files)
    assert reading.problems
