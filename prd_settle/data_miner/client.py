"""A client of PJM's Data Miner 2: the key, the rate limit, retries and paging."""

import ipaddress
import json
import os
import ssl
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from time import monotonic, sleep
from typing import Any, Self

import httpx
import truststore

from prd_settle import __version__
from prd_settle.errors import InputError, Problem, RunError

DEFAULT_URL = "https://api.pjm.com/api/v1"
KEY_VARIABLE, URL_VARIABLE = "PJM_API_KEY", "PRD_SETTLE_API_URL"
PAGE_ROWS = 50_000
REQUESTS_A_MINUTE, MEMBER_REQUESTS_A_MINUTE = 6, 600
MINUTE = 61.0  # a second to spare, since PJM's clock decides
ATTEMPTS = 6
TIMEOUT = 120.0
LONGEST_WAIT = 900.0

Row = dict[str, str]  # every cell as PJM wrote it, so that no price passes through a float


class RefusedError(RunError):
    """PJM understood the query and will not answer it. Asking again would not help."""


class _PassingError(Exception):
    """A fault that may pass. The wait is at least `wait`, and `pace` scales the back-off."""

    def __init__(self, cause: str, wait: float = 0, pace: float = 1) -> None:
        super().__init__(cause)
        self.wait, self.pace = wait, pace


def base_url(given: str) -> httpx.URL:
    """The address that feeds' names are added to. A bare host gets PJM's path."""
    with suppress(httpx.InvalidURL):
        url = httpx.URL(given.strip() or DEFAULT_URL)
        is_safe = url.scheme == "https" or (url.scheme == "http" and _is_local(url))
        if url.host and is_safe and not (url.userinfo or url.query):
            return url.copy_with(path=url.path.rstrip("/") or "/api/v1")
    remedy = f"Unset it, or give one like {DEFAULT_URL}. Plain http would expose the key."
    raise InputError(Problem(f"{URL_VARIABLE} is not a plain https address.", remedy))


def _is_local(url: httpx.URL) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(url.host).is_loopback
    return url.host == "localhost"


def _key() -> str:
    key = os.environ.get(KEY_VARIABLE, "").strip()
    if key and key.isascii() and key.isprintable():
        return key
    fault = "has characters that no key has" if key else "is not set"
    remedy = "Set it to your Data Miner 2 subscription key."
    raise InputError(Problem(f"The environment variable {KEY_VARIABLE} {fault}.", remedy))


def _certificates() -> ssl.SSLContext:
    """The system's store, where a company puts the certificate of a proxy that opens traffic."""
    file, folder = os.environ.get("SSL_CERT_FILE"), os.environ.get("SSL_CERT_DIR")
    if not (file or folder):
        return truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    try:
        return ssl.create_default_context(cafile=file or None, capath=folder or None)
    except OSError:
        cause = "is named in SSL_CERT_FILE, and is not a file of certificates."
        raise InputError(Problem(cause, "Give a PEM file, or unset it.", file)) from None


def _certificate_fault(error: BaseException | None) -> str:
    """Why a certificate was refused, if that is what lies under the error."""
    while error and not isinstance(error, ssl.SSLCertVerificationError):
        error = error.__cause__ or error.__context__
    return str(getattr(error, "verify_message", None) or error or "")


class DataMiner:
    """One session with the API. `tell` is given a line whenever there is a wait to explain."""

    def __init__(self, *, member: bool, tell: Callable[[str], None]) -> None:
        self._key = _key()
        self._url = base_url(os.environ.get(URL_VARIABLE, ""))
        self._tell = tell
        self.page_rows = PAGE_ROWS
        self._limit = MEMBER_REQUESTS_A_MINUTE if member else REQUESTS_A_MINUTE
        self._answered: deque[float] = deque(maxlen=self._limit)
        self._client = httpx.Client(
            base_url=self._url,
            headers={
                "Ocp-Apim-Subscription-Key": self._key,
                "Accept": "application/json",
                "User-Agent": f"prd-settle/{__version__}",
            },
            timeout=TIMEOUT,
            follow_redirects=False,  # the key goes to this address and no other
            trust_env=not _is_local(self._url),  # proxies
            verify=_certificates(),
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()

    def rows(
        self, feed: str, filters: Mapping[str, str], keep: Callable[[Row], bool] = lambda row: True
    ) -> list[Row]:
        """The rows to `keep` from every page of a query. If pages shift, all are read anew."""
        for _ in range(ATTEMPTS):
            with suppress(_PassingError):
                return self._pages(feed, filters, keep)
        raise RunError(
            f"{feed}: Data Miner's pages did not add up to its totalRows in {ATTEMPTS} tries.\n"
            "  PJM may be posting or revising these days. Try again later."
        )

    def _pages(
        self, feed: str, filters: Mapping[str, str], keep: Callable[[Row], bool]
    ) -> list[Row]:
        kept: list[Row] = []
        seen: set[int] = set()
        count, expected = 0, None
        while expected is None or count < expected:
            query = {"rowCount": str(self.page_rows), "startRow": str(count + 1), **filters}
            page, total = self._page(feed, query)
            marks = {hash(tuple(row.values())) for row in page}
            count += len(page)
            has_moved = expected not in (None, total) or not seen.isdisjoint(marks)
            if has_moved or count > total or (count < total and not page):
                raise _PassingError("the rows moved between pages")
            expected = total
            seen |= marks
            kept += filter(keep, page)
        return kept

    def _page(self, feed: str, query: Mapping[str, str]) -> tuple[list[Row], int]:
        attempt = 0
        while True:
            try:
                return self._read(feed, self._get(feed, query))
            except _PassingError as fault:
                cause = self._without_key(str(fault))
                wait = max(fault.wait, fault.pace * 2**attempt)
            attempt += 1
            if attempt == ATTEMPTS or wait > LONGEST_WAIT:
                why = f"after {attempt} tries"
                if wait > LONGEST_WAIT:
                    why = f"when asked to wait {wait:,.0f} s"
                raise RunError(
                    f"{feed}: gave up on {self._url.host} {why}: {cause}.\n"
                    "  Check the network and any proxy (HTTPS_PROXY), or try again later."
                )
            self._tell(f"{feed}: {cause}. Trying again in {wait:.0f} s.")
            sleep(wait)

    def _get(self, feed: str, query: Mapping[str, str]) -> httpx.Response:
        if len(self._answered) == self._limit:
            wait = self._answered[0] + MINUTE - monotonic()
            if wait >= 5:
                self._tell(f"Waiting {wait:.0f} s: PJM allows {self._limit} requests a minute.")
            sleep(max(wait, 0))
        try:
            return self._client.get(feed, params=query)
        except httpx.RequestError as error:
            if fault := _certificate_fault(error):  # it would be the same the next time
                raise RunError(
                    f"{self._url.host}: its certificate is not trusted ({fault.rstrip('.')}).\n"
                    "  If your company's proxy opens traffic, have its certificate put in this "
                    "computer's store, or name it in SSL_CERT_FILE."
                ) from None
            raise _PassingError(f"no whole reply ({type(error).__name__}: {error})") from None
        finally:
            self._answered.append(monotonic())

    def _read(self, feed: str, response: httpx.Response) -> tuple[list[Row], int]:
        status = response.status_code
        if status in (408, 429) or status >= 500:
            # Another run may have used up the minute, so these waits must add up to more than one.
            pace = 4 if status == 429 else 1
            raise _PassingError(f"HTTP status {status}", _retry_after(response), pace)
        reply = _parsed(response)
        if status != 200 or reply.get("errors"):
            raise self._refusal(feed, status, reply)
        items, total = reply.get("items"), str(reply.get("totalRows"))
        if total == "0" and not items:
            return [], 0
        is_rows = isinstance(items, list) and all(isinstance(item, dict) for item in items)
        if not is_rows or not total.isdecimal():
            raise _PassingError("the reply is not Data Miner's JSON")
        return [{k: _text(v) for k, v in item.items()} for item in items or ()], int(total)

    def _refusal(self, feed: str, status: int, reply: dict[str, Any]) -> Exception:
        errors = reply.get("errors") or []
        said = [reply["message"]] if reply.get("message") else []
        for error in errors if isinstance(errors, list) else [errors]:
            parts = error.values() if isinstance(error, dict) else [error]
            said.append(": ".join(str(part) for part in parts if part))
        words = self._without_key("; ".join(map(str, said)))[:500].rstrip(".")
        answer = f"HTTP status {status}" + (f", {words}" if words else "")
        if status in (401, 403):
            remedy = f"Check that {KEY_VARIABLE} holds a Data Miner 2 key that is still active."
            return InputError(Problem(f"Data Miner refused the key ({answer}).", remedy))
        if 300 <= status < 400:
            return RunError(
                f"{feed}: {self._url.host} points to another address ({answer}), which is not "
                f"followed.\n  If PJM has moved the API, give its address in {URL_VARIABLE}."
            )
        return RefusedError(f"{feed}: Data Miner refused the query ({answer}).")

    def _without_key(self, text: str) -> str:
        return text.replace(self._key, "(the key)")


def _parsed(response: httpx.Response) -> dict[str, Any]:
    with suppress(ValueError, RecursionError):
        reply = json.loads(response.content, parse_float=str, parse_int=str, parse_constant=str)
        if isinstance(reply, dict):
            return reply
    return {}


def _text(value: object) -> str:
    return "" if value is None else str(value)


def _retry_after(response: httpx.Response) -> float:
    """The wait that the reply asks for, which may be given in seconds or as a date."""
    asked = response.headers.get("Retry-After", "")
    with suppress(ValueError):
        return max(0.0, float(asked))
    with suppress(ValueError, TypeError):
        return (parsedate_to_datetime(asked) - datetime.now(UTC)).total_seconds()
    return 0
