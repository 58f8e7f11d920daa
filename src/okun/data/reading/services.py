"""Series from FRED, ALFRED and DBnomics, as CSV, through a cache on disk."""

import datetime
import hashlib
import json
import os
import re
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from urllib.parse import quote

from okun._version import __version__
from okun.data import examples
from okun.errors import DataError

_ADDRESSES = {
    "FRED": "https://fred.stlouisfed.org",
    "ALFRED": "https://alfred.stlouisfed.org",
    "DBNOMICS": "https://api.db.nomics.world",
}
_FRED = re.compile(r"([A-Za-z0-9_]{1,60})(?:@([0-9]{4}-[0-9]{2}-[0-9]{2}))?")
_DBNOMICS = re.compile(r"(?:\w[\w.@:+$-]{0,200}/){2}\w[\w.@:+$-]{0,300}", re.ASCII)
_FRESH = 12 * 3600  # seconds
_WAITS = (0.5, 1.5)  # before each further try
_MAX_BYTES = 50 * 1024**2

Answer = tuple[bytes, tuple[str, ...]]  # CSV, and notes


class _UnreachableError(DataError):
    """The service did not answer, so an old copy may stand in."""


def is_source(path: str) -> bool:
    return path.casefold().startswith(("fred:", "dbnomics:", examples.PREFIX))


def _address(service: str) -> str:
    return os.environ.get(f"OKUN_{service}_URL", _ADDRESSES[service]).rstrip("/")


def _cache() -> Path:
    if given := os.environ.get("OKUN_CACHE"):
        return Path(given)
    usual = "~/Library/Caches" if sys.platform == "darwin" else os.environ.get("LOCALAPPDATA", "~/.cache")
    return Path(os.path.expanduser(os.environ.get("XDG_CACHE_HOME", usual))) / "okun"


def _timeout() -> float:
    given = os.environ.get("OKUN_TIMEOUT", "20")
    if not re.fullmatch(r"[0-9]{1,4}(\.[0-9]+)?", given):
        raise DataError(f"OKUN_TIMEOUT is {given}. Give a number of seconds.")
    return float(given)


def _download(url: str, source: str) -> bytes:
    """The body of any answer but a passing failure."""
    import httpx

    limit, agent = _timeout(), {"User-Agent": f"okun/{__version__}"}
    for wait in (*_WAITS, None):
        try:
            deadline, body = time.monotonic() + 3 * limit, bytearray()
            with httpx.stream("GET", url, headers=agent, timeout=limit, follow_redirects=True) as answer:
                for block in answer.iter_bytes():
                    body += block
                    if len(body) > _MAX_BYTES:
                        raise DataError(f"The answer for {source} is over 50 MiB, the limit. Check the address.")
                    if time.monotonic() > deadline:
                        raise httpx.ReadTimeout("too slow")
            if answer.status_code < 500 and answer.status_code not in (401, 403, 407, 429):
                return bytes(body)
            problem = f"the service answered {answer.status_code}"
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            problem = "it timed out" if isinstance(error, httpx.TimeoutException) else "there is no connection"
        if wait is not None:
            time.sleep(wait)
    raise _UnreachableError(
        f"Cannot fetch {source}: {problem}. If you are offline or behind a proxy, set HTTPS_PROXY, or download the "
        "series and give its file."
    )


def _from_fred(series: str, vintage: str | None, body: bytes) -> Answer:
    header = body[:300].decode("utf-8-sig", "replace").partition("\n")[0].strip().upper().split(",")
    name, _, suffix = header[-1].rpartition("_") if vintage else (header[-1], "", "")
    if len(header) != 2 or name != series:
        raise DataError(f"FRED has no series {series}, or sent something else. Check the id on its site.")
    if vintage and suffix != vintage.replace("-", ""):
        raise DataError(
            f"ALFRED has no vintage of {series} for {vintage}, and sent that of {suffix}. Ask for a date in its "
            "archive."
        )
    return body, ()


def _from_dbnomics(path: str, body: bytes) -> Answer:
    try:
        answer = json.loads(body)
        if answer.get("errors") or not (documents := (answer.get("series") or {}).get("docs")):
            reason = answer.get("message") or (answer.get("errors") or [{}])[0].get("message") or "no such series"
            raise DataError(f"DBnomics has no series {path} ({str(reason)[:200]}). Check the code on its site.")
        if len(documents) > 1:
            raise DataError(f"{path} matches {len(documents)} series of DBnomics. Give one series' whole code.")
        rows = [
            f"{period},{'' if value is None else value}"
            for period, value in zip(documents[0]["period"], documents[0]["value"], strict=True)
        ]
        indexed = str(documents[0].get("indexed_at", "an unknown date"))[:10]
    except DataError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, IndexError, RecursionError):
        raise DataError(
            f"DBnomics' answer for {path} cannot be read. Try again later, or download the series."
        ) from None
    note = f"DBnomics last copied {path} on {indexed}. Check the publisher for newer data."
    return "\n".join([f"date,{path.rpartition('/')[2]}", *rows]).encode(), (note,)


def _request(source: str) -> tuple[str, Callable[[bytes], Answer], bool]:
    """The address, what checks its answer, and whether that answer can never change."""
    service, _, name = source.partition(":")
    if service.casefold() == "dbnomics":
        if not _DBNOMICS.fullmatch(name):
            raise DataError(f"{source} is not a series. Write dbnomics:PROVIDER/DATASET/SERIES.")
        url = f"{_address('DBNOMICS')}/v22/series/{quote(name)}?observations=1&metadata=0"
        return url, partial(_from_dbnomics, name), False
    if not (match := _FRED.fullmatch(name)):
        raise DataError(f"{source} is not a series. Write fred:GDPC1, or fred:GDPC1@2008-04-30 for a vintage.")
    series, vintage = match[1].upper(), match[2]
    url = f"{_address('FRED')}/graph/fredgraph.csv?id={series}"
    if vintage:
        url = f"{_address('ALFRED')}/graph/alfredgraph.csv?id={series}&vintage_date={vintage}"
    return url, partial(_from_fred, series, vintage), bool(vintage) and vintage < datetime.date.today().isoformat()


def _keep(file: Path, body: bytes) -> None:
    with suppress(OSError):  # without a cache, the next run only downloads again
        file.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=file.parent, delete=False) as partial_file:
            partial_file.write(body)
        os.replace(partial_file.name, file)


def fetch(source: str) -> Answer:
    url, convert, lasting = _request(source)
    file, kept, saved = _cache() / hashlib.sha256(url.encode()).hexdigest(), None, 0.0
    with suppress(OSError, DataError):
        kept, saved = convert(file.read_bytes()), file.stat().st_mtime
    if kept and (lasting or time.time() - saved < _FRESH):
        return kept
    try:
        body = _download(url, source)
    except _UnreachableError:
        if not kept:
            raise
        day = datetime.date.fromtimestamp(saved)
        return kept[0], (
            *kept[1],
            f"{source} could not be fetched, so the copy of {day} was used. Run again when online.",
        )
    answer = convert(body)
    _keep(file, body)
    return answer
