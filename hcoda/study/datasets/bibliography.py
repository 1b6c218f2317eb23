"""A tiny generated bibliography in the five tables of Four Area. None of it comes from DBLP."""

from pathlib import Path

import numpy as np

from hcoda.study.datasets.four_area import AREAS, VENUES

_AUTHORS_AN_AREA = 75
_PAPERS = 500
_STRAY_SHARE = 0.05


def write_bibliography(folder: Path, seed: int = 0) -> None:
    """Numbered authors write within one area, but for a few papers that stray into another."""
    rng = np.random.default_rng(seed)
    venues_an_area = len(VENUES) // len(AREAS)
    activity = 1 + rng.pareto(2.0, _AUTHORS_AN_AREA)
    authorships, placements = [], []
    for paper in range(_PAPERS):
        area = int(rng.integers(len(AREAS)))
        size = rng.integers(1, 4)
        team = rng.choice(_AUTHORS_AN_AREA, size, replace=False, p=activity / activity.sum())
        authorships += [(paper, area * _AUTHORS_AN_AREA + int(author)) for author in team]
        if rng.random() < _STRAY_SHARE:
            area = int(rng.integers(len(AREAS)))
        placements.append((paper, area * venues_an_area + int(rng.integers(venues_an_area))))

    authors = sorted({author for _, author in authorships})
    tables: dict[str, list] = {
        "author": [(author, f"Generated author {author + 1}") for author in authors],
        "conf": list(enumerate(VENUES)),
        "paper": [(paper, f"Generated paper {paper + 1}") for paper in range(_PAPERS)],
        "paper_author": authorships,
        "paper_conf": placements,
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        text = "".join(f"{key}\t{value}\n" for key, value in rows)
        (folder / f"{name}.txt").write_text(text, encoding="utf-8")
