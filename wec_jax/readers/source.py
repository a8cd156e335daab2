"""The bytes and the text of a user's file, however it was packed and encoded."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import shutil
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from wec_jax.errors import InputError
from wec_jax.files import PathLike

Opener = Callable[[], AbstractContextManager[IO[bytes]]]

_COMPRESSED: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh9": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DAMAGED = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, NotImplementedError)


def _as_windows_text(error: Any) -> tuple[str, int]:
    """Bytes that are not UTF-8 come from a code page. Digits and separators are the same in all."""
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("wecjax-cp1252", _as_windows_text)


@dataclass(frozen=True)
class Source:
    """One file, one member of an archive or one sheet of a workbook."""

    label: str  # for messages
    opener: Opener
    path: Path | None = None  # set if these are the very bytes of a file on disk
    is_sheet: bool = False  # if so, the text is the sheet's rows with tabs between cells

    @classmethod
    def of_text(cls, label: str, text: str, is_sheet: bool) -> "Source":
        """Text in memory, to be read as a file is."""
        return cls(label, partial(io.BytesIO, text.encode(errors="replace")), is_sheet=is_sheet)

    @contextmanager
    def binary(self) -> Iterator[IO[bytes]]:
        """The unpacked bytes, as a stream."""
        try:
            with self.opener() as stream:
                yield stream
        except _DAMAGED as error:
            if reason := getattr(error, "strerror", None):
                raise InputError(f"{self.label}: cannot be read ({reason}). Check the path.") from None
            raise InputError(
                f"{self.label}: the file is damaged or cut short ({error}). Download or save it again."
            ) from None

    def head(self, size: int) -> bytes:
        """The first bytes."""
        with self.binary() as stream:
            return stream.read(size)

    @contextmanager
    def text(self) -> Iterator[IO[str]]:
        """The text, as a stream with no byte-order mark and every line ending in a line feed."""
        encoding = self._encoding()
        if encoding is None:
            raise InputError(
                f"{self.label}: this is not a text file (it starts with {self.head(8)!r}). "
                "Check that it is the right file, or export it as CSV or .xlsx."
            )
        errors = "wecjax-cp1252" if encoding == "utf-8-sig" else "replace"
        with self.binary() as stream:
            yield io.TextIOWrapper(stream, encoding, errors)

    def peek(self, size: int = -1) -> str:
        """The text or its first characters, and "" if the file is binary."""
        if not self.is_text():
            return ""
        with self.text() as stream:
            return stream.read(size)

    @contextmanager
    def on_disk(self) -> Iterator[Path]:
        """A file with these bytes, for libraries that take no stream."""
        if self.path is not None:
            yield self.path
            return
        with tempfile.TemporaryDirectory(prefix="wecjax-") as folder:
            file = Path(folder) / "unpacked"
            with self.binary() as packed, file.open("wb") as unpacked:
                shutil.copyfileobj(packed, unpacked)
            yield file

    def is_text(self) -> bool:
        """Whether `text` can be called."""
        return self._encoding() is not None

    def _encoding(self) -> str | None:
        head = self.head(2048)
        for mark, encoding in _MARKS:
            if head.startswith(mark):
                return encoding
        even, odd = head[::2].count(0), head[1::2].count(0)
        if max(even, odd) > 0.4 * len(head) and min(even, odd) < 0.02 * len(head):
            return "utf-16-be" if even > odd else "utf-16-le"
        controls = sum(byte < 9 or 13 < byte < 26 for byte in head)
        return None if controls > max(4, 0.04 * len(head)) else "utf-8-sig"


def sources(path: PathLike | Source) -> list[Source]:
    """What a file holds: itself, or its members or sheets. The content decides, never the suffix."""
    if isinstance(path, Source):
        return [path]
    file = Path(path)
    if os.path.exists(file) and (file.is_fifo() or file.is_char_device()):  # noqa: PTH110 (it never raises)
        raise InputError(f"{file}: a pipe or device cannot be read twice. Save its content to a file first.")
    return _unpack(Source(str(file), lambda: file.open("rb"), file), depth=0)


def read_text(path: PathLike | Source) -> str:
    """The whole text of a file, or of the only member of an archive."""
    first, *others = sources(path)
    if others:
        raise InputError(f"{path}: holds {len(others) + 1} files. Unpack it and give one of them.")
    with first.text() as stream:
        return stream.read()


def _unpack(source: Source, depth: int) -> list[Source]:
    head = source.head(8)
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{source.label}: this is an old (.xls) or password-protected workbook. "
            "Save it as plain .xlsx or as CSV."
        )
    if depth > 2:
        return [source]
    for magic, decompress in _COMPRESSED.items():
        if head.startswith(magic):
            return _unpack(Source(source.label, partial(_decompressed, source, decompress)), depth + 1)
    if not head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return [source]
    names = _member_names(source)
    if "xl/workbook.xml" in names:
        return _sheets(source)
    members = [Source(f"{source.label}:{name}", partial(_member, source, name)) for name in names]
    return [inner for member in members for inner in _unpack(member, depth + 1)]


def _member_names(source: Source) -> list[str]:
    with source.binary() as stream, zipfile.ZipFile(stream) as archive:
        members = [member for member in archive.infolist() if not member.is_dir()]
    if any(member.flag_bits & 1 for member in members):
        raise InputError(f"{source.label}: the archive needs a password. Unpack it first.")
    # macOS adds hidden companions to every archive.
    names = sorted(m.filename for m in members if not PurePosixPath(m.filename).name.startswith("."))
    if not names:
        raise InputError(f"{source.label}: the archive is empty. Download or pack it again.")
    if "content.xml" in names and "mimetype" in names:
        raise InputError(f"{source.label}: this is an OpenDocument file. Save it as .xlsx or as CSV.")
    return names


@contextmanager
def _decompressed(source: Source, decompress: Callable[..., Any]) -> Iterator[IO[bytes]]:
    with source.opener() as packed, decompress(packed) as stream:
        yield stream


@contextmanager
def _member(source: Source, name: str) -> Iterator[IO[bytes]]:
    with source.opener() as packed, zipfile.ZipFile(packed) as archive, archive.open(name) as stream:
        yield stream


def _sheets(source: Source) -> list[Source]:
    import openpyxl

    # Its warnings are about styles and extensions, which carry no values.
    with source.binary() as stream, warnings.catch_warnings(action="ignore"):
        try:
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
            texts = {sheet.title: _sheet_text(sheet) for sheet in book.worksheets}
        except Exception as error:  # openpyxl passes on whatever its XML and zip layers raise
            raise InputError(
                f"{source.label}: the workbook cannot be read ({error}). Save it again, or as CSV."
            ) from None
    sheets = [
        Source.of_text(f"{source.label}:{title}", text, is_sheet=True)
        for title, text in texts.items()
        if text.strip()
    ]
    if not sheets:
        raise InputError(f"{source.label}: the workbook is empty. Check that it is the right file.")
    return sheets


def _sheet_text(sheet: Any) -> str:
    sheet.reset_dimensions()  # many programs store a wrong size
    return "".join(
        "\t".join("" if cell is None else " ".join(str(cell).replace('"', "'").split()) for cell in row)
        + "\n"
        for row in sheet.iter_rows(values_only=True)
    )
