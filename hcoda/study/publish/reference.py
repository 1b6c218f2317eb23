"""Copy an experiment's small results to the committed reference."""

import shutil
from pathlib import Path

from hcoda.errors import InputError
from hcoda.io.writing.atomic import staged_folder
from hcoda.study.publish.stored import optional_methods_run, read_provenance

_KEPT = ("*.csv", "*.md", "*.tex", "provenance.json", "figures/*.png")


def refresh(experiments: list[Path], reference: Path) -> None:
    """Refuses, before it changes anything, results that lack a study or an optional method."""
    for results in experiments:
        origin = read_provenance(results)
        for study, why in origin["skipped"].items():
            raise InputError(
                f"The reference is unchanged, since {results.name} skipped its study {study}. {why}"
            )
        kept = optional_methods_run(reference / results.name, origin["config"])
        if lost := kept - optional_methods_run(results, origin["config"]):
            raise InputError(
                f"The reference is unchanged, since {results.name} did not run "
                f"{', '.join(sorted(lost))}, whose figures it holds. Install the missing library."
            )
    for results in experiments:
        with staged_folder(reference / results.name) as out:
            (out / "figures").mkdir()
            for path in (path for pattern in _KEPT for path in results.glob(pattern)):
                if path.name != "runs.csv":
                    shutil.copyfile(path, out / path.relative_to(results))
