"""The documents of LabChart for Windows (.adicht). The core parses them and decodes their pages."""

from .document import HOW_TO_EXPORT, read_adicht

__all__ = ["HOW_TO_EXPORT", "read_adicht"]
