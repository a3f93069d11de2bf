"""A bad case gets one report of where, what and what to do."""

import codecs

import pytest

from prd_settle.errors import InputError
from prd_settle.sced.case.matpower import read_matpower
from tests.sced.cases import REGISTRATION, bus, hourly, line, network, unit, write_case

BUSES, UNITS, LINES = [bus(1), bus(2, 50)], [unit(1, 100, 10)], [line(1, 2)]
GOOD = network(BUSES, UNITS, LINES)
VERSION_1 = GOOD.replace("mpc = ", "[baseMVA, bus, gen, branch] = ").replace("mpc.", "")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (GOOD[:-12], "network.m, row 14: is truncated: mpc.branch begins here"),
        (GOOD[: GOOD.index("mpc.branch")], "has no mpc.branch: it is truncated"),
        ("bus,zone\n1,PSEG\n", "is not a MATPOWER version 2 case"),
        (GOOD.replace("'2'", "'1'"), "format '1', not version 2"),
        (GOOD.replace("= 100;", "= 50*2;"), "mpc.baseMVA is '50*2'"),
        (GOOD + "mpc.bus(:, 3) = mpc.bus(:, 3) / 1000;", "row 17: mpc.bus is changed by code"),
        (GOOD.replace("];", "] * 2;", 1), "row 4: mpc.bus is changed by code"),
        (GOOD.replace("\t50\t", "\t5O\t"), "row 6: Pd of mpc.bus is '5O'"),
        (network([*BUSES, bus(3)[1:]], UNITS, LINES), "has 12 columns, and the others have 13"),
        (GOOD + "mpc = scale_load(1.5, mpc);", "row 17: 'mpc = scale_load(1.5, mpc);' is code"),
        (GOOD + "for k = 1:2, mpc.bus(k, 3) = 9; end", "row 17: 'for k = 1:2"),
        (GOOD + "x = 1; eval('mpc.baseMVA = 1');", "is code, and code is never run"),
        (GOOD + "mpc.('bus') = [];", "is code"),
        (GOOD + "mpc.note = evalc('x');", "mpc.note is changed by code"),
        (GOOD + "mpc.note = [evalc('x')];", "mpc.note is changed by code"),
        (GOOD + "old.baseMVA = 1;", "old.baseMVA is not a field of the case, mpc"),
        (GOOD + "return\nmpc.baseMVA = 1;", "'return' is code"),
        (GOOD + "if 0\nmpc.baseMVA = 1;\nend", "'if 0' is code"),
        (GOOD.replace("];", "]';", 1), "row 4: mpc.bus is changed by code"),
        (GOOD.replace("\t230\t", "\tkv\t"), "column 10 of mpc.bus is 'kv'"),
        (GOOD.replace("\t1\t100\t0;", "\t1\t-Inf\t0;"), "Pmax of mpc.gen is '-Inf'"),
        (GOOD + "define_constants;\nmpc.bus(2, PD) = 9;", "row 18: mpc.bus is changed by code"),
        (GOOD + "define_constants;\nmpc.baseMVA = PD;", "mpc.baseMVA is 'PD'"),
        (GOOD + "define_constants(mpc);", "'define_constants(mpc);' is code"),
        (VERSION_1, "is in MATPOWER's version 1 format"),
        ("0,   100.00, 33, 0, 0, 60.00  / PSS(R)E-33\n\n\n1,'A', 230.0,3\n", "is a PSS/E file"),
        ("@!IC,SBASE,REV\n0, 100.00, 35\n", "is a PSS/E file"),
        ("MATLAB 5.0 MAT-file", "is a binary MAT-file"),
    ],
)
def test_a_file_that_cannot_be_read(text, said, tmp_path):
    with pytest.raises(InputError) as raised:
        read_matpower(write_case(tmp_path, text))
    assert said in str(raised.value)


def test_the_ways_that_matlab_lets_a_file_be_written(tmp_path):
    text = (
        "function s = x\r\n%{\r\n%{\r\n%}\r\ns.bus = [9];\r\n%}\r\n"
        "define_constants;\r\n[PQ, PV, ...\r\n REF] = idx_bus\r\n"
        "s.baseMVA = 1e2; s.version = '2';\r\n"
        "s.bus = [1, 3, 0, 0, 0, 12/sqrt(3); 2 1 ... the load ]\r\n 5e1 0 0 1 % [MW]; é\r\n];\r\n"
        "s.gen = [1 0 0 Inf -Inf 1 100 1 100 0];\r\ns.branch = [];\r\n"
        "s.bus_name = {'a}; 5%';'it''s'};\r\nkv = 230; s.if.bus = 3;\r\nreturn;\r\nend\r\n"
    )
    (tmp_path / "x.m").write_bytes(codecs.BOM_UTF16_LE + text.encode("utf-16-le"))
    file = read_matpower(tmp_path / "x.m")
    assert (file.base_mva, file.bus["Pd"].tolist(), file.gen["Pmax"][0]) == (100, [0, 50], 100)
    assert "its interface limits (mpc.if) are left out" in str(file.warnings)


FALLING = [1, 0, 0, 3, 0, 0, 50, 1000, 100, 1500]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            network([*BUSES, bus(2)], [unit(7, 9)], [line(1, 2, x=0), line(8, 2)]),
            [
                "row 7: bus 2 is given twice",
                "row 10: unit 1 is at unknown bus 7",
                "row 16: branch 1, from bus 1 to bus 2, has zero reactance",
                "row 17: branch 2 is at unknown bus 8",
            ],
        ),
        (
            network(BUSES, UNITS, [line(1, 2, status=0)]),
            ["row 6: the island of bus 2 has 50 MW of load and no supply"],
        ),
        (network(BUSES, UNITS, [line(1, 2), line(1, 2, x=-0.1)]), ["reactances cancel"]),
        (
            network(
                BUSES,
                [unit(1, 100, cost=FALLING), unit(1, 5, least=9), unit(1, 5, cost=[2, 0, 0, 3, 1])],
                LINES,
            ),
            [
                "the cost of unit 1 has a marginal cost that falls",
                "unit 2 has a minimum of 9 MW, above its maximum of 5 MW",
                "the cost of unit 3 lacks some of the numbers",
            ],
        ),
    ],
)
def test_a_network_that_cannot_be_cleared(text, said, cli, tmp_path):
    run = cli("sced", "--case", write_case(tmp_path / "case", text), "--out", "out")
    assert (run.status, [words for words in said if words not in run.err]) == (2, [])
    assert not (tmp_path / "out").exists()


def test_every_fault_of_the_tables_is_in_one_report(clear):
    with pytest.raises(InputError) as raised:
        clear(
            GOOD,
            load_forecast=hourly(50)[:-2],
            buses=["bus,zone,pnode_id", "1,PSEG,2", "9,PSEG,"],
            units=["unit,max_mw", "4,10"],
            offers=["unit,segment,price,mw", *(f"1,{n},{20 - (n == 2)},9" for n in range(1, 12))],
            transactions=["bus,mw", "5,1"],
            contingencies=["branch", "2"],
            prd_registrations=[REGISTRATION, "p,A,LSE,A,PSEG,77,0,9", "q,A,LSE,A,PSEG,2,0,9"],
            prd_curves=["prd_id,segment,price,mw", "p,1,90,4", "p,2,95,5", "q,1,1001,8"],
        )
    said = [
        "load_forecast.csv: the network has no load for hours ending 23 to 24 of 2025-07-15",
        "buses.csv, row 2: bus 1 and bus 2 would both be priced as pnode 2",
        "buses.csv, row 3: bus 9 is not in network.m",
        "units.csv, row 2: unit 4 is unknown",
        "offers.csv, row 3: unit 1's offer falls in price",
        "offers.csv, row 12: unit 1's offer has more than 10 steps",
        "transactions.csv, row 2: bus 5 is not in network.m",
        "contingencies.csv, row 2: branch 2 is unknown",
        "prd_registrations.csv, row 2: pnode 77 is at an unknown bus",
        "prd_curves.csv, row 3: p's default curve must be non-increasing",
        "above the offer cap",
        "1 MW less than the range",
    ]
    assert [words for words in said if words not in str(raised.value)] == []


def test_a_forecast_by_zone_needs_every_load_in_a_zone(clear):
    forecast = [f"{row},{'PSEG' if n else 'zone'}" for n, row in enumerate(hourly(50))]
    with pytest.raises(InputError, match=r"(?s)no bus is in zone PSEG.*load and no zone: 2"):
        clear(GOOD, load_forecast=forecast, buses=["bus,zone", "1,AEP"])


def test_a_table_with_nothing_for_the_day_is_pointed_out(clear):
    other_day = ["interval_start_ept,reserve_mw", "2025-07-16 00:00,9"]
    tables = {"reserve_requirements": other_day, "contingencies": ["branch"], "buses": ["bus,zone"]}
    result = clear(GOOD, market="da", load_forecast=hourly(50), **tables)
    assert [name for name in tables if f"{name} has no rows for" not in result.warnings] == []


def test_a_lone_zone_with_no_buses_table_is_the_whole_network(clear):
    forecast = [f"{row},{'PSEG' if n else 'zone'}" for n, row in enumerate(hourly(70))]
    result = clear(GOOD, market="da", load_forecast=forecast)
    assert set(result.output()) == {70}
    assert "PSEG is taken for the whole network" in result.warnings


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["--case", "case"], "no day is named"),
        (["--case", "nowhere"], "nowhere: cannot be opened"),
        (["--case", "case", "--day", "2025-07-16"], "no load for hours ending 1 to 24"),
        (["--case", "case/network.m", "--flow-penalty", "nan"], "--flow-penalty cannot be nan"),
    ],
)
def test_bad_usage(arguments, said, cli, tmp_path):
    write_case(tmp_path / "case", GOOD, load_forecast=hourly(50))
    run = cli("sced", *arguments, "--out", "out")
    assert (run.status, said in run.err) == (2, True)


def test_a_loop_flow_that_nothing_can_cure_is_explained(cli, tmp_path):
    text = network(BUSES, UNITS, [line(1, 2, 10), line(1, 2, 10, shift=20)])
    run = cli("sced", "--case", write_case(tmp_path, text), "--flow-penalty", "inf", "--out", "out")
    assert (run.status, "Give a finite --flow-penalty" in run.err) == (1, True)
