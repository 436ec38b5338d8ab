"""Saved results."""


def load() -> None:
    """Load results."""
    raise NotImplementedError
