"""From a text file as somebody saved it to UTF-8 with plain line ends."""

import codecs
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import IO

from hcoda.errors import InputError, fixed_by
from hcoda.io import limits

COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz")
_COMPRESSIONS = {rb"\x1f\x8b": "gzip", rb"BZh\d1AY&SY": "bz2", rb"\xfd7zXZ\x00": "lzma"}
# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN_SIGNS = set("\xa0‘’‚“”„–—…€£¥¢°«»·•§®©™²³±×÷½¼¾¿¡´")  # noqa: RUF001
_BLOCK = 2**22
# A packed file that is larger than this is measured before any more of it is held.
_HELD_UNMEASURED = 2**27


def read_bytes(path: Path) -> bytes:
    """The file's content, unpacked if it is compressed."""
    with opened(path) as (stream, is_packed):
        if not is_packed:
            limits.check_memory(path.stat().st_size, 0, path)
            return stream.read()
        blocks: list[bytes] = []
        size = cells = 0
        while block := stream.read(_BLOCK):
            size += len(block)
            cells += len(block) - len(block.translate(None, b",;\t \n"))
            limits.check_unpacked(size, path)
            limits.check_memory(size, cells, path, at_least=True)
            blocks = [*blocks, block] if size <= _HELD_UNMEASURED else []
        if blocks or not size:
            return b"".join(blocks)
        stream.seek(0)
        return stream.read()


@contextmanager
def opened(path: Path) -> Iterator[tuple[IO[bytes], bool]]:
    """A stream of the unpacked content, and whether the file is packed."""
    import lzma

    try:
        file = path.open("rb")
    except OSError as error:
        raise unreadable(path, error) from None
    with file:
        start = file.peek(16)
        module = next((name for mark, name in _COMPRESSIONS.items() if re.match(mark, start)), None)
        try:
            yield (import_module(module).open(file), True) if module else (file, False)
        except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
            raise InputError(f"{path} is damaged or cut short ({error}). Get a new copy.") from None


def opening(data: bytes) -> str:
    """The first text of a file, good enough to tell its format by, whatever its encoding."""
    start = data[:20_000].removeprefix(codecs.BOM_UTF8)
    marked = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
    text = start.decode(marked or _unmarked_utf16(start) or "latin-1", "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def unreadable(path: Path, error: OSError) -> InputError:
    return InputError(f"Cannot read {path}: {error.strerror or error}. Check the path.")


def to_utf8(data: bytes, path: Path, encoding: str | None, notes: list[str]) -> bytes:
    """Without a byte-order mark or NULs, and with `\\n` ending each line."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if data.startswith(codecs.BOM_UTF8):
        data, encoding = data[len(codecs.BOM_UTF8) :], None
    if encoding := marked or encoding or _unmarked_utf16(data):
        data = _decode(data, encoding, path).encode()
    elif len(re.findall(rb"[\x01-\x08\x0e-\x19]", data[:4096])) > 2:
        raise InputError(f"{path} is not a text file. Save the table as CSV, xlsx or Parquet.")
    elif not data.isascii():
        data = _guess(data, path, notes)
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.replace(b"\0", b"").removesuffix(b"\x1a")


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:400:2], data[1:400:2]
    for name, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > 0.6 * len(high) and not low.count(0):
            return name
    return None


def _decode(data: bytes, encoding: str, path: Path) -> str:
    try:
        return data.decode(encoding).removeprefix("\ufeff")
    except LookupError:
        raise InputError(f"--encoding {encoding!r} is unknown. Try one such as cp1251.") from None
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"{path}, line {line}: the text is not {encoding}. "
            "Save the file as UTF-8, or name its encoding with --encoding."
        ) from None


def _guess(data: bytes, path: Path, notes: list[str]) -> bytes:
    """UTF-8, or else Windows-1252 wherever it is not, provided that this gives Western text."""
    try:
        data.decode()
        return data
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        nearby = data[max(0, error.start - 2000) : error.start + 100_000]
    text = data.decode("utf-8", "surrogateescape")
    strays = re.compile("[\udc80-\udcff]+")
    runs = [_as_western(run) for run in strays.findall(text)]
    # Other code pages, read as Windows-1252, give long runs of accents and odd signs.
    odd = sum(
        len(run)
        for run in runs
        if len(run) > 3 or not all(sign.isalpha() or sign in _WESTERN_SIGNS for sign in run)
    )
    if odd > 0.1 * sum(map(len, runs)) or any("\ufffd" in run for run in runs):
        from charset_normalizer import from_bytes

        best = from_bytes(nearby).best()
        guess = best.encoding if best else "cp1251"
        refusal = InputError(
            f"{path}, line {line}: the encoding is neither UTF-8 nor Windows-1252. Save the file "
            f"as UTF-8, or name it, perhaps --encoding {guess}."
        )
        raise fixed_by(refusal, {"encoding": guess})
    notes.append(
        f"{path.name}: line {line} is not UTF-8, so Windows-1252 was assumed (see --encoding)."
    )
    if not re.search("[\x80-\ud7ff\ue000-\U0010ffff]", text):
        return data.decode("cp1252").encode()
    return strays.sub(lambda match: _as_western(match[0]), text).encode()


def _as_western(run: str) -> str:
    return run.encode("utf-8", "surrogateescape").decode("cp1252", "replace")
