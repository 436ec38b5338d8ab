"""Tau in real time."""


class Stream:
    """Tau in real time."""
