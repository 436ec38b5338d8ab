"""Results in files. docs/results.md gives the format, which every later version must read.

`_document` says what is saved, `_columns` how a table comes back exactly, and each kind of file
has a module that only stores a header and tables.
"""

from ._document import load, save_analysis, save_study
from ._files import as_target, is_saved

__all__ = ["as_target", "is_saved", "load", "save_analysis", "save_study"]
