"""Whole studies."""


class Study:
    """A study."""


def analyze_study() -> Study:
    """Analyse a study."""
    raise NotImplementedError
