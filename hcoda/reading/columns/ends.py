"""Guesses the two ends of an edge in a table whose columns lack the usual names."""

from itertools import combinations

from hcoda.reading.cells.labels import distinct_texts, sample
from hcoda.reading.cells.numerals import has_fractions, is_numeral
from hcoda.reading.columns import names
from hcoda.reading.columns.texts import are_dates
from hcoda.reading.table import Table

# Keys without a usual name are looked for in so many first columns.
SEARCHED_COLUMNS = 50
# In fewer rows, any column may be free of repeats.
_ROWS_FOR_A_KEY = 10


def guess_ends(table: Table, free: list[str], n_wanted: int, nodes: Table | None) -> list[str]:
    """The likeliest `n_wanted` of the columns `free`, or fewer if no more can hold ids."""
    named = [name for name in free if name not in table.unnamed and not _is_bookkeeping(name)]
    searched = (named if len(named) >= n_wanted else free)[:SEARCHED_COLUMNS]
    samples = {name: sample(table.columns[name]) for name in searched}
    values = {name: {*cells} - {""} for name, cells in samples.items() if _may_be_ids(cells)}
    if nodes is not None:
        known = _possible_ids(nodes)
        held = {name: ids for name, ids in values.items() if 2 * len(ids & known) > len(ids)}
        values = held if len(held) >= n_wanted else values
    likely = [name for name in values if not names.is_time(name) and not names.is_measurement(name)]
    likely = likely if len(likely) >= n_wanted else list(values)
    if n_wanted < 2 or len(likely) <= 2:
        return likely[:n_wanted]

    pairs = list(combinations(likely, 2))
    if opposites := next((pair for pair in pairs if names.are_opposites(*pair)), None):
        return list(opposites)
    if values[likely[0]] & values[likely[1]]:
        return likely[:2]
    # Both ends are drawn from the same nodes. Numbers are shared by chance, and flags always.
    for first, second in pairs:
        shared = values[first] & values[second]
        if sum(not is_numeral(text) for text in shared) > max(2, len(values[first]) / 10):
            return [first, second]
    is_key = len(values[likely[0]]) == len(samples[likely[0]]) >= _ROWS_FOR_A_KEY
    return likely[1:3] if is_key and names.is_identifier(likely[0]) else likely[:2]


def is_matrix(table: Table) -> bool:
    """Whether the rows are headed as the columns are."""
    first, *others = table.columns
    return len(others) == len(table) > 1 and others == sample(table.columns[first], len(table))


def _may_be_ids(cells: list[str]) -> bool:
    return not (has_fractions(cells) or are_dates(cells))


def _possible_ids(nodes: Table) -> set[str]:
    ids: set[str] = set()
    for column in list(nodes.columns.values())[:SEARCHED_COLUMNS]:
        cells = sample(column)
        if 2 * len({*cells}) > len(cells) and _may_be_ids(cells):
            ids.update(distinct_texts(column, nodes.from_file)[1])
    return ids


def _is_bookkeeping(name: str) -> bool:
    return names.fold(name) in ("", "id", "edgeid", "index", *names.WEIGHTS)
