"""BOND's graphs as folders of CSV files, which a user may supply in place of the published ones."""

from pathlib import Path

from hcoda.study.datasets.downloads import Remote, supplied


def converted(name: str, remote: Remote) -> dict[str, Path] | None:
    """Its `nodes`, `edges` and `truth` tables, unless the published file is supplied too."""
    folder = supplied(name)
    if folder is None or not name.startswith("bond/"):
        return None
    found = {
        table: path
        for table in ("nodes", "edges", "truth")
        for suffix in (".csv.gz", ".csv")
        if (path := folder / f"{table}{suffix}").is_file()
    }
    is_published = all((folder.parent / file).is_file() for file in remote.files)
    return found if len(found) == 3 and not is_published else None
