"""A file's content, read once, for each format to look at."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from hcoda.io.text.decoding import COMPRESSED_SUFFIXES, opened, opening, read_bytes, to_utf8


@dataclass
class File:
    """With `most_bytes`, only the whole lines among so many first bytes are read."""

    path: Path
    encoding: str | None = None
    notes: list[str] = field(default_factory=list)
    most_bytes: int | None = None
    is_cut: bool = False

    @cached_property
    def raw(self) -> bytes:
        if self.most_bytes is not None:
            with opened(self.path) as (stream, _):
                data = stream.read(self.most_bytes + 1)
            if len(data) > self.most_bytes and b"\0" not in data:
                data = data[: data.rfind(b"\n") + 1]
                # A line break inside quotes ends no row.
                if data.count(b'"') % 2:
                    data = data[: data.rfind(b"\n", 0, data.rfind(b'"')) + 1]
                if data:
                    self.is_cut = True
                    return data
        return read_bytes(self.path)

    def whole(self) -> "File":
        """For a format of which a part cannot be read."""
        if self.is_cut:
            del self.raw
        self.most_bytes, self.is_cut = None, False
        return self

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
