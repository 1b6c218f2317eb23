"""Which columns are modelled as measurements and which as counts, given the user's choice."""

from dataclasses import dataclass, field

import numpy as np

from hcoda import memory
from hcoda.errors import InputError
from hcoda.graph.attributes import Attributes, Counts
from hcoda.models.distributions.columns import varies
from hcoda.wording import listed


@dataclass
class Blocks:
    """The numeric columns that carry information, and a sentence for each one that does not."""

    measurements: np.ndarray
    measurement_names: tuple[str, ...]
    counts: Counts
    count_names: tuple[str, ...]
    notes: list[str] = field(default_factory=list)


def numeric_blocks(data: Attributes, model: str, what: str, fewest_counts: int = 2) -> Blocks:
    """Split the numeric columns into measurements and counts.

    A multinomial models only proportions, so fewer than `fewest_counts` count columns are treated
    as measurements.
    """
    blocks = Blocks(data.measurements, data.measurement_names, data.counts, data.count_names)
    if model == "multinomial":
        _to_counts(blocks, what)
    elif model != "auto" or len(blocks.count_names) < fewest_counts:
        _to_measurements(blocks)
    keep = varies(blocks.measurements)
    if not keep.all():
        names = np.array(blocks.measurement_names, dtype=object)
        if data.n_rows:
            blocks.notes.append(
                f"Left out of the {what} data for not varying: {listed(map(repr, names[~keep]))}."
            )
        blocks.measurements = blocks.measurements[:, keep]
        blocks.measurement_names = tuple(names[keep])
    if not (blocks.counts.values > 0).any():
        blocks.counts, blocks.count_names = Counts.empty(data.n_rows), ()
    return blocks


def _to_counts(blocks: Blocks, what: str) -> None:
    if not blocks.measurement_names:
        return
    negative = (blocks.measurements < 0).any(axis=0)
    if negative.any():
        raise InputError(
            f"The {what} column {blocks.measurement_names[negative.argmax()]!r} has negative "
            f"values, which a multinomial cannot model. Use the {what} model auto or gaussian, "
            "or ignore the column."
        )
    from scipy.sparse import csr_array, hstack

    blocks.counts = Counts.of(hstack([csr_array(blocks.measurements), blocks.counts.to_scipy()]))
    blocks.count_names = blocks.measurement_names + blocks.count_names
    blocks.measurements, blocks.measurement_names = blocks.measurements[:, :0], ()


def _to_measurements(blocks: Blocks) -> None:
    if not blocks.count_names:
        return
    n_rows = len(blocks.counts)
    memory.require(32 * n_rows * len(blocks.count_names), "modelling counts as measurements")
    blocks.measurements = np.hstack([blocks.measurements, blocks.counts.to_dense()])
    blocks.measurement_names += blocks.count_names
    blocks.counts, blocks.count_names = Counts.empty(n_rows), ()
