"""The warnings and source files of some results, as one account may be shown them.

A warning or a file's name is free text, and may speak of other accounts. For one account, only
what is known to concern it is shown, and only in words that name nobody else.
"""

import re
from dataclasses import replace
from datetime import date
from functools import lru_cache

from prd_settle.digest import days_by_cause
from prd_settle.errors import Problem
from prd_settle.inputs import Source
from prd_settle.reports.scope import Scope

SHARED_FILE = "(a file shared with other accounts)"
_MORE = r" and [\d,]+ more"
_OF_PRICES = {
    "preliminary prices": "Prices are preliminary: PJM has not verified them all.",
    "modeled prices": "Prices are modeled: they are a cleared case's, not PJM's.",
    "no components": "Some prices lack the congestion or loss component, "
    "so that part of the LMP is on the energy line.",
}
_OF_RATES = ("no rates", "absent rate", "absent adder")
_OF_FILES = ("file form", "odd rows", "unused column", "truncated")
# Warnings that list the accounts they concern, said again without the list.
_OF_ACCOUNTS = {
    "lacks demand": "Load with no day-ahead row is all deviation.",
    "has idle prd": "PRD is registered where its LSE has no load, so it earns nothing.",
    "falls back": "Real-time load is priced at the zone's own pnode. "
    "PJM bills it at the residual aggregate.",
    "changes region": "pricing_points moves a zone out of its usual region, "
    "which changes the adders.",
    "absent demand": "Some hours have no day-ahead row, so nothing cleared then.",
    "possible double count": "Rows of several files are added together, "
    "and may count one quantity twice.",
    "absent dispatch": "prd_dispatch lacks some hours, whose reduction is left empty.",
    "late update": "A curve update came after the deadline, and was set aside.",
    "newest file": "Input files disagree, and the newest was taken.",
}
# Warnings that speak of accounts in a list and nowhere else, so that the list can be replaced.
_OF_LISTS = (
    *("left out", "no plc_mw", "no nspl_mw", "losses not shown", "no registration"),
    *("early bilateral", "absent reconciliation"),
)
# Likewise, but only where their own words would name another account.
_OF_DOUBTS = {
    "implausible load": "Some load or demand is implausible, and may be in the wrong unit.",
    "implausible figure": "A quantity or a rate in the input is implausible.",
    "priority": "One input file replaces another, by its priority.",
    "copy": "A series is in two files, and is counted once.",
    "possible copy": "Two files may give one quantity, and both are used.",
    "unrepeated rows": "Two files repeat each other but for some rows, which are used.",
    "total": "A series that is the sum of the others is left out as their total.",
    "possible total": "A series may be the total of the others, and is used as well as them.",
}


class Provenance:
    """Each warning and source of a scope, with the days that it bears on. Needs its views."""

    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        if scope.account is not None:
            self._learn_names(scope.account)
        shown_on: list[tuple[date, Problem]] = []
        self.sources: dict[Source, list[date]] = {}
        for record in scope.results.days:
            for warning in record.warnings:
                if shown := warning if scope.account is None else self._own_warning(warning):
                    shown_on.append((record.day, shown))
            for source in record.sources:
                if scope.account is None or source.name in self._files:
                    name = source.name if scope.account is None else self._file_name(source.name)
                    kept = replace(source, name=name, rows=0, path="")
                    self.sources.setdefault(kept, []).append(record.day)
        self.warnings = days_by_cause(shown_on)

    def _learn_names(self, account: str) -> None:
        scope = self._scope
        self._files = {row["source_file"] for row in scope.records(f"from {scope.table('files')}")}
        self._is_lse = bool(scope.count("own_deviations"))
        prd = scope.records("select distinct prd_id from own_prd_attribution")
        self._own = {account, *(row["prd_id"] for row in prd)}
        self._everyone = frozenset(row["name"] for row in scope.report("names"))

    def _file_name(self, name: str) -> str:
        own = set(map(_words, self._own))
        named = _pattern(frozenset(map(_words, self._everyone))).findall(_words(name))
        return name if own.issuperset(named) else SHARED_FILE

    def _own_warning(self, warning: Problem) -> Problem | None:
        kind, named = warning.kind, set(_pattern(self._everyone).findall(warning.cause))
        if kind in _OF_PRICES:
            return Problem(_OF_PRICES[kind], warning.remedy, kind=kind)
        is_own_file = warning.file in self._files
        file = self._file_name(warning.file) if warning.file and is_own_file else None
        if kind in _OF_RATES:
            return replace(warning, file=file) if self._is_lse else None
        if kind in _OF_FILES:  # these quote the file's cells, which may be anyone's
            cause = f"gave a warning when it was read ({kind})."
            return Problem(cause, warning.remedy, file, kind=kind) if is_own_file else None
        return self._about_accounts(warning, named, file)

    def _about_accounts(
        self, warning: Problem, named: set[str], file: str | None
    ) -> Problem | None:
        kind, is_named = warning.kind, bool(named & self._own)
        is_cut = bool(re.search(_MORE, warning.cause))
        unsure = "" if is_named else " This may concern other accounts only."
        if kind in _OF_LISTS and (is_cut or not named <= self._own):
            return self._unlisted(warning, named, is_cut=is_cut)
        if kind in _OF_ACCOUNTS and (is_named or is_cut or kind == "newest file"):
            return Problem(_OF_ACCOUNTS[kind] + unsure, warning.remedy, kind=kind)
        is_for_all = kind == "no positions" or (self._is_lse and kind not in _OF_ACCOUNTS)
        is_safe = named <= self._own and not is_cut and file == warning.file
        if is_safe and (is_named or is_for_all):
            return warning
        if kind in _OF_DOUBTS and (is_named or is_cut):
            return Problem(_OF_DOUBTS[kind] + unsure, warning.remedy, kind=kind)
        cause = f"The input gave a warning that concerns this account ({kind})."
        return Problem(cause, "See the full statement.", kind=kind) if is_named else None

    def _unlisted(self, warning: Problem, named: set[str], *, is_cut: bool) -> Problem | None:
        """The warning with `this account` for its list, if that may hold the account."""
        is_named = self._scope.account in named
        found = list(_pattern(self._everyone).finditer(warning.cause))
        if not found or not (is_named or is_cut):
            return None
        after = re.sub(rf"^( in [^\s,.]+)?({_MORE})?", "", warning.cause[found[-1].end() :])
        whose = "this account" if is_named else "some accounts, which may not include this one"
        return replace(warning, cause=f"{warning.cause[: found[0].start()]}{whose}{after}")


def _words(name: str) -> str:
    """A name as it might be written in a file's name."""
    return " ".join(re.findall(r"[^\W\d_]+|\d+", name.casefold()))


@lru_cache(maxsize=4)
def _pattern(names: frozenset[str]) -> re.Pattern[str]:
    """Finds the names as whole words, the longest first."""
    each = "|".join(map(re.escape, sorted(filter(None, names), key=len, reverse=True)))
    return re.compile(rf"(?<!\w)(?:{each or '(?!)'})(?!\w)")
