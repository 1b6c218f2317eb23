"""A file's content, read once, for each format to look at."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from hcoda.reading.text.decoding import COMPRESSED_SUFFIXES, opening, read_bytes, to_utf8


@dataclass
class File:
    path: Path
    encoding: str | None = None
    notes: list[str] = field(default_factory=list)

    @cached_property
    def raw(self) -> bytes:
        return read_bytes(self.path)

    @cached_property
    def opening(self) -> str:
        return opening(self.raw)

    @property
    def suffix(self) -> str:
        """In lower case, and under that of any compression."""
        suffixes = [s.lower() for s in self.path.suffixes if s.lower() not in COMPRESSED_SUFFIXES]
        return suffixes[-1] if suffixes else ""

    def take_utf8(self) -> bytes:
        """The file keeps no copy, since it may be most of the memory."""
        data = self.raw
        del self.raw
        return to_utf8(data, self.path, self.encoding, self.notes)

    def take_text(self) -> str:
        return self.take_utf8().decode()
