"""The sample's files, and `init`."""

from pathlib import Path

from tests.docs import sample


def test_the_files_are_those_that_the_recipe_makes():
    made = {name: sample.text(rows) for name, rows in sample.files().items()}
    assert [n for n in made if (sample.SAMPLE / n).read_text(encoding="utf-8") != made[n]] == []


def test_the_late_files_come_only_when_asked_for_and_spare_a_users_edits(cli):
    refused = cli("init", "demo", "--late")
    assert (refused.status, "without --late first" in refused.err) == (2, True)
    cli("init", "demo")
    Path("demo/rt_load.csv").write_text("edited", encoding="utf-8")
    before = set(Path("demo").rglob("*.csv"))
    assert cli("init", "demo", "--late").status == 0
    added = {path.name for path in set(Path("demo").rglob("*.csv")) - before}
    assert added == {"usage_late.csv", "rt_load_2025-07-22.csv"}
    assert Path("demo/rt_load.csv").read_text(encoding="utf-8") == "edited"
