"""The pages name only what exists, and leave nothing out."""

import re

from prd_settle.programs.dr.limits import Reason
from prd_settle.programs.findings import Rule
from tests.conftest import ROOT

PROGRAMS = (ROOT / "docs" / "programs.md").read_text(encoding="utf-8")
MAINTAINING = (ROOT / "docs" / "maintaining.md").read_text(encoding="utf-8")
ECONOMIC_DR = (ROOT / "docs" / "economic-dr.md").read_text(encoding="utf-8")


def test_every_rule_and_reason_is_listed():
    for rule in Rule:
        assert f"| `{rule.name.lower()}` | §{rule.section} | {rule.severity} |" in PROGRAMS
    for reason in Reason:
        assert f"| `{reason}` |" in ECONOMIC_DR


def test_the_map_of_rules_leads_to_code_and_tests():
    rows = re.findall(r"^\| §(12\.1\.\d) \|[^|]+\|([^|]+)\|([^|]+)\|$", MAINTAINING, re.MULTILINE)
    assert {section for section, *_ in rows} == {f"12.1.{n}" for n in range(1, 7)}
    tests = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("tests/**/test_*.py"))
    for _, code, checks in rows:
        for name in re.findall("`(.+?)`", code):
            assert (ROOT / ("sql" if name.endswith(".sql") else "prd_settle") / name).is_file()
        for name in re.findall("`(.+?)`", checks):
            assert f"def {name}(" in tests or (ROOT / "tests" / name).is_dir(), name
