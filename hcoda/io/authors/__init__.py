"""The six bar-separated files of the authors' Java program, and its result file.

Nothing here imports pandas or SciPy: that would take longer than `hcoda authors` does in all.
"""

from hcoda.io.authors.names import FileNames
from hcoda.io.authors.reader import AuthorsFiles, read_authors
from hcoda.io.authors.writer import write_authors, write_outliers

__all__ = ["AuthorsFiles", "FileNames", "read_authors", "write_authors", "write_outliers"]
