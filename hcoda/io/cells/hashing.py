"""Numbers the different values among millions, several times as fast as `pd.factorize`.

A general hash table takes one value at a time, and waits for memory at each. Here each step is one
call of NumPy on thousands of values, in which those waits overlap.
"""

from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hcoda.compute import threads

# 2⁶⁴ over the golden ratio, as in Knuth's multiplicative hashing. It is odd, so multiplying by it
# keeps different keys different.
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
_WORD = 8
# By the number of a word's bytes that are text, ones in all the others. UTF-8 has no byte 0xFF, so
# two texts that are padded with it are equal only if they were equal before.
_PADDING = np.array([2**64 - 2 ** (8 * length) for length in range(_WORD + 1)], np.uint64)
# Each word of the longest text costs a step. Beyond this many bytes, Arrow's own table is quicker.
_LONGEST = 6 * _WORD
# Rows in a run. Their temporary arrays fit in the cache.
_AT_ONCE = 16_384


def factorize_numbers(numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each 64-bit integer's place among the different ones, in the order in which they first
    appear, and for each row whether it is such a first."""
    firsts = _first_rows(numbers.view(np.uint64))
    is_first = firsts == np.arange(len(firsts), dtype=firsts.dtype)
    rows = np.flatnonzero(is_first)
    places = np.empty(len(firsts), firsts.dtype)
    places[rows] = np.arange(len(rows))
    return threads.taken(places, firsts), is_first


def factorize_texts(texts: Any) -> tuple[np.ndarray, Any] | None:
    """Each text's place among the different ones, and those texts. None if this way will not do.

    `texts` is a chunked array of Arrow's large strings.
    """
    if texts.null_count or (longest := pc.max(pc.binary_length(texts)).as_py()) > _LONGEST:
        return None
    runs = [run[at : at + _AT_ONCE] for run in texts.chunks for at in range(0, len(run), _AT_ONCE)]
    with threads.using(pa.cpu_count()):
        keys = np.concatenate(threads.each(partial(_keys, longest=longest), runs))
        codes, is_first = factorize_numbers(keys)
    found = texts.filter(is_first).combine_chunks()
    # A text of one word is its own key. Two longer ones may, very rarely, have the same.
    if longest > _WORD and not _are_equal(found, codes, runs):
        return None
    return codes, found


def _first_rows(keys: np.ndarray) -> np.ndarray:
    """For each row, the first row with the same key.

    Each key is hashed to a slot, which goes to the first row that asks for it. The rows that find
    another key in their slot try again among themselves, with another hash.
    """
    dtype: Any = np.int32 if len(keys) < 2**31 else np.int64
    n_bits = max(len(keys).bit_length() - 1, 1)
    owners = np.full(2**n_bits, len(keys), dtype)
    firsts, is_displaced = np.empty(len(keys), dtype), np.empty(len(keys), bool)
    # No later row can take a slot, so each run is settled while its slots are still in the cache.
    for start in range(0, len(keys), _AT_ONCE):
        run = slice(start, min(start + _AT_ONCE, len(keys)))
        slots = (keys[run] * _MULTIPLIER >> np.uint64(64 - n_bits)).view(np.int64)
        np.minimum.at(owners, slots, np.arange(run.start, run.stop, dtype=dtype))
        firsts[run] = owners.take(slots)
        is_displaced[run] = keys.take(firsts[run]) != keys[run]
    if len(displaced := np.flatnonzero(is_displaced)):
        firsts[displaced] = displaced[_first_rows(keys[displaced] * _MULTIPLIER)]
    return firsts


def _keys(texts: Any, longest: int) -> np.ndarray:
    """One number for each text, made of its bytes a word at a time."""
    _, offsets, data = texts.buffers()
    bounds = np.frombuffer(offsets, np.int64, len(texts) + 1, texts.offset * _WORD)
    letters = np.frombuffer(data, np.uint8)[bounds[0] : bounds[-1]]
    letters = np.concatenate([letters, np.zeros(longest + _WORD, np.uint8)])
    # The word that begins at each byte. They overlap, so this copies nothing.
    words = np.ndarray(len(letters) - _WORD + 1, "<u8", letters, strides=(1,))
    starts, lengths = bounds[:-1] - bounds[0], np.diff(bounds)
    keys = np.zeros(len(texts), np.uint64)
    for at in range(0, longest, _WORD):
        if at:
            keys = (keys ^ (keys >> np.uint64(32))) * _MULTIPLIER
            keys ^= keys >> np.uint64(32)
        keys ^= words[starts + at] | _PADDING.take(lengths - at, mode="clip")
    return keys


def _are_equal(found: Any, codes: np.ndarray, runs: list[Any]) -> bool:
    """Whether the codes give back the texts. Run by run, no copy of them all is made."""
    ends = np.cumsum([len(run) for run in runs])
    return all(
        found.take(own).equals(run)
        for run, own in zip(runs, np.split(codes, ends[:-1]), strict=True)
    )
