"""The owner of a row of decisions, spans or occlusions: the recording that the row is for."""

from collections import defaultdict
from collections.abc import Sequence

import pandas as pd

from ..base import Identity, RecordingNames, share_path_ending
from ..errors import LusitropyError
from .recording_warnings import Warnings, new_warnings


def identities_in(table: pd.DataFrame) -> list[Identity]:
    """Return the recording that each row of decisions or spans names."""

    def texts(column: str) -> list[str]:
        cells = (
            table[column].to_numpy(object, na_value="") if column in table else [""] * len(table)
        )
        return [str(cell) for cell in cells]

    return list(map(Identity, texts("recording"), texts("file"), texts("checksum")))


def rows_by_owner(owners: Sequence[str | None]) -> dict[str, list[int]]:
    """Return the positions of each recording's rows. A row without an owner is left out."""
    rows = defaultdict(list)
    for row, owner in enumerate(owners):
        if owner is not None:
            rows[owner].append(row)
    return rows


def match_one_recording(
    own: Identity, table: pd.DataFrame, what: str
) -> tuple[list[str | None], Warnings]:
    """Return the name of `own` for each row that is for it, None for other rows, and any warnings.

    `what` names the rows in messages, as in "decisions".
    """
    given = identities_in(table)
    named = [identity for identity in dict.fromkeys(given) if identity.name]
    names = RecordingNames([own])
    meant = [identity for identity in named if not own.name or names.find(identity)]
    warnings = new_warnings()
    if not meant and (meant := [each for each in named if _may_be_a_copy(each, own)]):
        warnings[own.name].append(
            f"The {what} for {meant[0].name} were used for {own.name}; check that they are "
            "one file."
        )
    if len(rivals := sorted({each.name for each in meant})) > 1 and own.name not in rivals:
        raise LusitropyError(
            f"the {what} are for {rivals[0]}, {rivals[1]} and so on; choose the rows"
        )
    for each in meant:
        warnings[own.name] += names.describe_other_samples(own.name, each, what)
    is_meant = set(meant)
    owners = [own.name if not each.name or each in is_meant else None for each in given]
    if given and own.name not in owners:
        warnings[own.name].append(
            f"None of the {what} is for {own.file or own.name}, but for others such as "
            f"{named[0].file or named[0].name}. If it is the same recording, drop their column "
            "recording."
        )
    return owners, warnings


def _may_be_a_copy(given: Identity, own: Identity) -> bool:
    """Tell whether `given` may be the recording `own`, copied to another folder."""
    has_same_samples = bool(own.checksum) and given.checksum == own.checksum
    return share_path_ending(given.name, own.name) and (has_same_samples or not own.file)
