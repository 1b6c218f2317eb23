"""The paper's distributions for a table: Gaussians (Eqs. 6 and 7) and multinomials (Eq. 10)."""

from dataclasses import replace

import numpy as np

from hcoda.graph.attributes import Attributes, Counts
from hcoda.models.distributions.base import Emission, Product
from hcoda.models.distributions.blocks import numeric_blocks
from hcoda.models.distributions.columns import standardise
from hcoda.models.distributions.gaussian import Gaussian
from hcoda.models.distributions.multinomial import Multinomial
from hcoda.paper.em import Rules
from hcoda.wording import listed

# "auto" takes a full covariance only where there are rows enough to estimate it.
_ROWS_A_COLUMN = 50
_WIDEST_AUTO = 16
_WIDEST_FULL = 128


def paper_emission(
    data: Attributes, model: str, what: str, rules: Rules
) -> tuple[Product, list[str]]:
    """The emission, and a sentence for each thing that it cannot model."""
    blocks = numeric_blocks(data, model, what)
    parts: list[Emission] = []
    notes = blocks.notes
    if width := len(blocks.measurement_names):
        affordable = width <= min(_WIDEST_AUTO, data.n_rows // _ROWS_A_COLUMN)
        full = width > 1 and (model == "gaussian" or (model == "auto" and affordable))
        if full and (width > _WIDEST_FULL or np.isnan(blocks.measurements).any()):
            full = False
            why = f"over {_WIDEST_FULL} columns" if width > _WIDEST_FULL else "missing values"
            notes.append(f"The {what} data has {why}, so its covariance is diagonal.")
        parts.append(Gaussian(standardise(blocks.measurements, blocks.measurement_names), full))
    if blocks.count_names:
        counts = blocks.counts
        if np.isnan(counts.values).any():
            notes.append(f"This method cannot model missing {what} counts, and reads them as 0.")
            counts = Counts(
                counts.indptr, counts.indices, np.nan_to_num(counts.values), counts.n_columns
            )
        parts.append(Multinomial(blocks.count_names, counts, rules.smoothing, rules.per_count))
    if data.category_names:
        notes.append(
            f"This method cannot model categories, and leaves out the {what} columns "
            f"{listed(map(repr, data.category_names))}. The posterior method uses them."
        )
    return Product(parts), notes


def undivided(emission: Product) -> Product:
    """With true log-likelihoods, where the authors' program divides them by the total count."""
    parts = emission.parts
    return Product(
        [replace(p, per_count=False) if isinstance(p, Multinomial) else p for p in parts]
    )
