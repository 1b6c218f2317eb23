"""Fields as spans of a file's bytes. A Python string for each would take most of a run's time."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

# Longer fields are compared as strings.
_WORDS = 4
PADDING = bytes(8 * _WORDS)
_MASKS = np.array([2 ** (8 * length) - 1 for length in range(9)], np.uint64)
_MIXER = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True)
class Fields:
    """`data` is UTF-8 without NULs, followed by `PADDING`."""

    data: bytes
    starts: np.ndarray
    ends: np.ndarray

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, at: int) -> str:
        return self.data[self.starts[at] : self.ends[at]].decode()

    def take(self, which: np.ndarray | slice) -> Fields:
        return Fields(self.data, self.starts[which], self.ends[which])

    def texts(self) -> list[str]:
        spans = zip(self.starts.tolist(), self.ends.tolist(), strict=True)
        return [self.data[start:end].decode() for start, end in spans]

    def word(self, index: int) -> np.ndarray:
        """Eight bytes of each field as a number, with zeros beyond the field's end."""
        everywhere = np.ndarray(len(self.data) - 7, "<u8", self.data, strides=(1,))
        starts = self.starts + 8 * index
        return everywhere[starts] & _MASKS.take(self.ends - starts, mode="clip")

    def numbers(self) -> np.ndarray:
        """NaN for a field that is no number."""
        digits = np.frombuffer(self.data, np.uint8)[self.starts] - np.uint8(ord("0"))
        values = digits.astype(float)
        others = np.flatnonzero((self.ends - self.starts != 1) | (digits > 9))
        texts = self.take(others).texts()
        known = {text: _number(text) for text in set(texts)}
        values[others] = list(map(known.__getitem__, texts))
        return values


class NameIndex:
    """Finds many names at once: through a table of hashes, and a dictionary for what it misses."""

    def __init__(self, names: Fields) -> None:
        self.texts = names.texts()
        self.rows = {text: row for row, text in enumerate(self.texts)}
        self._bits = len(names).bit_length() + 5
        self._words = [names.word(index) for index in range(_WORDS)]
        self._table = np.zeros(2**self._bits, np.int32)
        self._table[self._slots(self._words)] = np.arange(len(names))

    def find(self, names: Fields) -> np.ndarray:
        """The row of each name, or -1."""
        words = [names.word(index) for index in range(_WORDS)]
        rows = self._table[self._slots(words)].astype(np.int64)
        unsure = names.ends - names.starts >= 8 * _WORDS
        for word, known in zip(words, self._words, strict=True):
            unsure |= word != known[rows]
        rows[unsure] = [self.rows.get(text, -1) for text in names.take(unsure).texts()]
        return rows

    def _slots(self, words: list[np.ndarray]) -> np.ndarray:
        hashes = np.zeros(len(words[0]), np.uint64)
        for word in words:
            hashes ^= hashes >> np.uint64(32)
            hashes ^= word
            hashes *= _MIXER
        return (hashes >> np.uint64(64 - self._bits)).view(np.int64)


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return np.nan
