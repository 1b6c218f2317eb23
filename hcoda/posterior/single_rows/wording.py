"""What is odd about a row, in the user's own columns."""

from collections.abc import Callable, Sequence

import numpy as np

from hcoda.graph.row_features import HOUR, RowFeature
from hcoda.graph.rows import Rows
from hcoda.posterior.single_rows.categories import Rarity
from hcoda.posterior.single_rows.numbers import Deviation
from hcoda.wording import counted, figure

Array = np.ndarray

# The most other columns that a reason names.
_NAMED = 2


def of_number(
    amounts: Sequence[RowFeature], scaled: Array, deviation: Deviation
) -> Callable[[Array], list[str]]:
    """`scaled` is the column as it was modelled, which rises with its values."""
    feature, given = amounts[deviation.column], [amounts[at] for at in deviation.given[:_NAMED]]
    residuals = deviation.residuals.astype(np.float32)

    def words(rows: Array) -> list[str]:
        known = ~np.isnan(scaled)
        scale = np.sort(scaled[known]), np.sort(feature.values[known])
        usual, found = np.interp(scaled[rows] - residuals[rows], *scale), []
        for row, expected in zip(rows.tolist(), usual.tolist(), strict=True):
            beside = " and ".join(f"{each.name} {figure(each.values[row])}" for each in given)
            found.append(
                f"has {feature.name} {figure(feature.values[row])}, where about {figure(expected)} "
                f"is usual for its two ends{f' at {beside}' * bool(given)}"
            )
        return found

    return words


def of_category(
    log: Rows, feature: RowFeature, others: Sequence[RowFeature], rarity: Rarity
) -> Callable[[Array], list[str]]:
    verb = "is" if feature.kind == HOUR else f"has {feature.name}"

    def among(group: int, row: int) -> str:
        if group < 2:
            return f"of its {log.end_columns[group].strip('()')}"
        other = others[group - 2]
        return f"with {other.name} {('missing', *other.levels)[other.values[row] + 1]}"

    def words(rows: Array) -> list[str]:
        found = []
        for row in rows.tolist():
            has = f"{verb} {feature.levels[feature.values[row]]}"
            if rarity.n_others[row]:
                rest = counted(int(rarity.n_others[row]), "other row")
                where = among(rarity.groups[row], row)
                found.append(f"{has}, like {rarity.n_alike[row]:,} of the {rest} {where}")
            else:
                found.append(f"{has}, like few other rows")
        return found

    return words
