"""Files, data frames and arrays to a graph, and results to files."""

import os

StrPath = str | os.PathLike[str]
