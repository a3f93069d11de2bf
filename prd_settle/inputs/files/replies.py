"""Saved replies of Data Miner's API, which may each be one page of many."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from prd_settle.errors import listing
from prd_settle.inputs.faults import UnreadableError, truncated
from prd_settle.inputs.files import limits
from prd_settle.inputs.files.grid import Grid, Page, Rows, as_cells, check_width

_BETWEEN_REPLIES = re.compile(r"[\s\ufeff]*")


class ReplyGrid(Grid):
    """One or more replies, or a plain list of objects. Row n is the nth item."""

    def __init__(self, path: Path, encoding: str) -> None:
        replies = [reply for value in _load(path, encoding) for reply in _replies(value)]
        for reply in replies:
            if reply.get("errors") or not isinstance(reply.get("items"), list):
                raise _refusal(reply)
        self._items = [item for reply in replies for item in reply["items"]]
        if not all(isinstance(item, dict) for item in self._items):
            raise _not_objects()
        feeds = {_feed(reply) for reply in replies} - {""}
        if len(feeds) > 1:
            cause = f"holds replies of several feeds: {listing(sorted(feeds))}."
            raise UnreadableError(cause, "Save each feed's replies in a file of their own.")
        self.feed_name = min(feeds, default="")
        self.pages = tuple(filter(None, map(_page, replies)))

    def rows(self) -> Rows:
        """The fields' names, then each item."""
        names = list(dict.fromkeys(name for item in self._items for name in item))
        check_width(len(names), 0)
        yield 0, names
        for number, item in enumerate(self._items, 1):
            yield number, as_cells(map(item.get, names))


def _replies(value: Any) -> list[dict[str, Any]]:
    if isinstance(value, dict):
        return [value]
    if not isinstance(value, list):
        raise _not_objects()
    is_pages = value and all(isinstance(each, dict) and "items" in each for each in value)
    return value if is_pages else [{"items": value}]


def _not_objects() -> UnreadableError:
    return UnreadableError("is JSON, but its rows are not objects.", "Save it as CSV.")


def _feed(reply: dict[str, Any]) -> str:
    found = re.search(r"/api/v1/(\w+)", str(reply.get("links")))
    return found[1] if found else ""


def _page(reply: dict[str, Any]) -> Page | None:
    """Where a reply stands among its request's rows, if it has fewer than all of them."""
    total, items = _count(reply.get("totalRows")), reply["items"]
    if total is None or len(items) >= total:
        return None
    search = reply.get("searchSpecification")
    asked = {k.lower(): v for k, v in search.items()} if isinstance(search, dict) else {}
    start = _count(asked.pop("startrow", None))
    asked.pop("rowcount", None)
    request = json.dumps([asked, total], sort_keys=True)
    return Page(request, start, len(items), total, hash(json.dumps(items[:1] + items[-1:])))


def _count(value: object) -> int | None:
    return int(value) if isinstance(value, str) and value.isdecimal() and len(value) < 20 else None


def short_requests(pages: Iterable[Page]) -> dict[str, UnreadableError]:
    """The fault of each request whose pages do not together make its `totalRows`."""
    by_request = defaultdict(set)
    for page in pages:
        by_request[page.request].add(page)
    faults = {}
    for request, given in by_request.items():
        total = next(iter(given)).total
        if any(page.start is None for page in given):  # then they can only be counted
            count, gaps = sum(page.size for page in given), []
        else:
            gaps = list(_gaps(given, total))
            count = total - sum(map(len, gaps))
        if count < total:
            has = "it has" if len(given) == 1 else f"the {len(given):,} pages of its reply have"
            absent = listing(f"{gap.start:,} to {gap[-1]:,}" for gap in gaps)
            faults[request] = UnreadableError(
                f"is truncated: {has} {count:,} items of the {total:,} that totalRows gives."
                + (f" No page has rows {absent}." if absent else ""),
                "Save the other pages beside it, or let prd-settle fetch do the paging.",
                kind="truncated",
            )
    return faults


def _gaps(pages: Iterable[Page], total: int) -> Iterator[range]:
    wanted = 1
    for start, count in [*sorted((page.start or 1, page.size) for page in pages), (total + 1, 0)]:
        if gap := range(wanted, min(start, total + 1)):
            yield gap
        wanted = max(wanted, start + count)


def _load(path: Path, encoding: str) -> list[Any]:
    """Each JSON value of the file: pages may have been saved end to end."""
    if path.stat().st_size > limits.JSON_BYTES:
        cause = f"is larger than the limit of {limits.size(limits.JSON_BYTES)} for JSON."
        raise UnreadableError(cause, "Download it as CSV.")
    text = path.read_text(encoding=encoding, errors="replace").rstrip()
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)  # keeps digits
    values, at = [], 0
    try:
        while at < len(text):
            space = _BETWEEN_REPLIES.match(text, at)
            value, at = decoder.raw_decode(text, space.end() if space else at)
            values.append(value)
        if re.search(r"\\u(?:[dD][89a-fA-F]|0000)", text):  # make it valid Unicode
            clean = json.dumps(values, ensure_ascii=False).replace("\\u0000", "")
            values = json.loads(clean.encode(errors="replace"))
    except RecursionError:
        raise UnreadableError("is JSON nested too deeply for a table.", "Save it as CSV.") from None
    except json.JSONDecodeError as error:
        if not text.endswith(("}", "]")) or error.pos >= len(text):
            raise truncated("the JSON stops before its end") from None
        cause = f"is not valid JSON ({error.msg})."
        raise UnreadableError(cause, "Download it again.", error.lineno) from None
    return values


def _refusal(reply: dict[str, Any]) -> UnreadableError:
    errors = reply.get("errors") or []
    errors = errors if isinstance(errors, list) else [errors]
    said = [reply["message"]] if reply.get("message") else []
    for error in errors:
        parts = error.values() if isinstance(error, dict) else [error]
        said.append(": ".join(str(part) for part in parts if part))
    if not said:
        return UnreadableError("is JSON with no items.", "Save Data Miner's reply as it comes.")
    return UnreadableError(
        f"is an error reply from PJM, not data: {'; '.join(map(str, said))[:1000]}",
        "Correct the request and download it again.",
    )
