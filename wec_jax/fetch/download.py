"""One address to one checked file in the cache."""

import hashlib
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlsplit

import requests

from wec_jax import __version__
from wec_jax.cache import cache_folder
from wec_jax.errors import InputError
from wec_jax.progress import Progress

Check = Callable[[Path], None]

_BUSY = (408, 429, 500, 502, 503, 504)
_ABSENT = (204, 404, 410)
_LONGEST_PAUSE = 30  # s


class Absent(Exception):
    """The service works, and has no such file."""


class Damaged(Exception):
    """A reply is not the file that was asked for. The message says what it is not."""


@dataclass(frozen=True)
class Downloader:
    """Asks for one file at a time, as NDBC requests, and keeps only what passes its check."""

    timeout: float
    retries: int
    progress: Progress | None = None

    def get(self, url: str, check: Check) -> Path:
        """The cached file. `check` raises `Damaged` for a file that must not be kept."""
        folder = cache_folder("downloads")
        digest = hashlib.md5(url.encode(), usedforsecurity=False).hexdigest()
        path = folder / f"{digest}-{Path(urlsplit(url).path).name}"
        try:
            if path.exists():
                with suppress(Damaged):  # it has changed on the disk since it came
                    check(path)
                    return path
            folder.mkdir(parents=True, exist_ok=True)
            with TemporaryDirectory(dir=folder) as scratch:
                self._persist(url, Path(scratch, path.name), check)
                return Path(scratch, path.name).replace(path)
        except OSError as error:
            raise InputError(
                f"Cannot keep a download in {folder}: {error.strerror or error}. "
                "Make room on the disk, or set WECJAX_CACHE to a writable folder."
            ) from error

    def _persist(self, url: str, scratch: Path, check: Check) -> None:
        for attempt in range(self.retries + 1):
            try:
                return self._once(url, scratch, check)
            except (requests.RequestException, Damaged) as error:
                reply = error.response if isinstance(error, requests.HTTPError) else None
                if reply is not None and reply.status_code in _ABSENT:
                    raise Absent from error
                if attempt == self.retries or (reply is not None and reply.status_code not in _BUSY):
                    raise InputError(self._explain(url, error, reply)) from error
                asked = reply.headers.get("Retry-After", "") if reply is not None else ""
                time.sleep(min(int(asked) if asked.isdecimal() else 2**attempt, _LONGEST_PAUSE))

    def _once(self, url: str, scratch: Path, check: Check) -> None:
        headers = {"User-Agent": f"wecjax/{__version__}", "Accept-Encoding": "identity"}
        reply = requests.get(url, headers=headers, timeout=self.timeout, stream=True)
        with reply, scratch.open("wb") as stream:
            reply.raise_for_status()
            total = int(reply.headers.get("Content-Length", 0))
            for chunk in reply.iter_content(1 << 16):
                stream.write(chunk)
                if self.progress and total:
                    self.progress(min(stream.tell(), total), total)
        with scratch.open("rb") as stream:
            start = stream.read(200).lstrip()
        if not start:
            raise Absent
        if start.startswith(b"<"):
            raise Damaged("it is a web page, such as a notice of maintenance or a network's login")
        check(scratch)

    def _explain(self, url: str, error: Exception, reply: requests.Response | None) -> str:
        host = urlsplit(url).hostname
        if isinstance(error, Damaged):
            return f"The reply from {url} is not data: {error}. Open it in a browser, or try again later."
        if reply is not None and reply.status_code == 413:
            return f"{host} finds the request too large. Give a smaller --bbox or a coarser --resolution."
        if reply is not None:
            return f"{url} answers with HTTP status {reply.status_code}. Open it in a browser, or try later."
        # A time-out in the middle of a reply arrives as a ConnectionError.
        if isinstance(error, requests.ReadTimeout) or "Read timed out" in str(error):
            return f"{host} was silent for {self.timeout:g} s. Try again later, or raise --timeout."
        if isinstance(error, requests.exceptions.ChunkedEncodingError):
            return f"The download from {host} broke off. Try again: finished files are kept in the cache."
        if isinstance(error, requests.exceptions.SSLError):
            return (
                f"No secure connection to {host}. If a proxy inspects your traffic, "
                "set REQUESTS_CA_BUNDLE to its certificate."
            )
        return (
            f"Cannot reach {host}. Check your network, and HTTPS_PROXY if you need a proxy; "
            f"or download {url} on another machine."
        )
