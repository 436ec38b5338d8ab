"""Finds the recording of a study that a name, or a row of decisions or spans, is for."""

from collections import Counter
from collections.abc import Mapping

import pandas as pd

from ..analysis import VerdictLog, Warnings, identities_in, new_warnings
from ..base import Identity, RecordingNames
from ..errors import LusitropyError


class UnknownRecordingError(LusitropyError, KeyError):
    """The study has no recording of this name."""

    # A KeyError would put the message in quotes.
    __str__ = LusitropyError.__str__


def unknown_recording(
    name: str, recordings: pd.DataFrame, failures: pd.DataFrame
) -> UnknownRecordingError:
    """Return the error for a name that the study lacks. If that recording failed, it says why."""
    causes = failures["error"][failures["recording"] == name]
    first = ", ".join(map(repr, recordings["recording"][:3]))
    return UnknownRecordingError(
        next(iter(causes), f"the study has no recording {name!r}; its first are {first}")
    )


def find_recordings(
    logs: Mapping[str, VerdictLog], given: list[Identity], what: str
) -> list[str | None]:
    """Return the name of the recording that each identity means, or None.

    `logs` has the study's recordings. `what` names the rows in messages, as in "decisions".
    """
    names = RecordingNames(log.identity for log in logs.values())
    found: dict[Identity, str | None] = {}
    for identity in dict.fromkeys(given):
        meant = names.find(identity) if identity.name else list(logs)
        if len(meant) > 1:
            raise LusitropyError(
                f"the {what} for {identity.name or 'an unnamed recording'} could be for "
                f"{meant[0]} or {meant[1]}; give their column recording the name that the "
                "study has"
            )
        found[identity] = meant[0] if meant else None
    return [found[identity] for identity in given]


def match_recordings(
    logs: Mapping[str, VerdictLog], table: pd.DataFrame, what: str
) -> tuple[list[str | None], Warnings]:
    """Return the recording that each row is for, or None, and warnings of the rows without one."""
    given = identities_in(table)
    owners, warnings = find_recordings(logs, given, what), new_warnings()
    names = RecordingNames(log.identity for log in logs.values())
    for each, owner in dict(zip(given, owners, strict=True)).items():
        if owner is not None:
            warnings[owner] += names.describe_other_samples(owner, each, what)
    strays = Counter(each for each, owner in zip(given, owners, strict=True) if owner is None)
    for stray, count in strays.items():
        subject = f"the file {stray.file}" if stray.name in logs else "it"
        warnings[stray.name].append(
            f"{subject} is not in the study, so its {count} {what} did nothing"
        )
    return owners, warnings
