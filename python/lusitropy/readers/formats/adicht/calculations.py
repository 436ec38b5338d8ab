"""Which channels LabChart calculates as it draws, and so shows otherwise than it stores them."""

# Every document has these, and they change no channel.
_HARMLESS = frozenset({"Default", "DataPad", "OnlineXYPlot"})
# For these, real documents have shown that the settings name each channel that is calculated.
_UNDERSTOOD = frozenset({"Arithmetic", "Smoothing"})


def find_calculations(add_ons: list[tuple[str, list[int]]]) -> tuple[dict[int, str], list[str]]:
    """Return the add-on that calculates each position, and the add-ons that may change any.

    `add_ons` has names such as ``Smoothing(7)``, each with the positions that its settings name.
    """
    calculated: dict[int, str] = {}
    unknown = set()
    for name_and_version, positions in add_ons:
        name = name_and_version.partition("(")[0]
        if name not in _HARMLESS:
            calculated |= dict.fromkeys(positions, name)
            if name not in _UNDERSTOOD or not positions:
                unknown.add(name)
    return calculated, sorted(unknown)
