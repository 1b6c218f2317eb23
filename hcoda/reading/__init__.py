"""From files, DataFrames and arrays to the parts of a graph."""

import os

StrPath = str | os.PathLike[str]
