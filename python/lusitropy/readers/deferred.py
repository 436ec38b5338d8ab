"""Samples that are decoded only when they are used, and the dict that hands them out."""

from collections.abc import Callable, ItemsView, Iterator, Mapping, ValuesView
from functools import partial
from typing import Any

from ..base import Samples
from ..errors import LusitropyError


class Deferred:
    """A function that decodes a channel's `count` samples. It is called once, and must pickle."""

    def __init__(self, make: Callable[[], Samples], count: int) -> None:
        self._source: Callable[[], Samples] | Samples = make
        self._count = count

    def __len__(self) -> int:
        return self._count

    def samples(self) -> Samples:
        """Return the samples, and let go of what they were made from."""
        source = self._source
        if callable(source):
            source = self._source = source()
        return source


def decoded(samples: Samples | Deferred) -> Samples:
    """Return samples as an array."""
    return samples.samples() if isinstance(samples, Deferred) else samples


def derive(
    make: Callable[..., Samples], parts: list[Samples | Deferred], count: int
) -> Samples | Deferred:
    """Return the `count` samples that `make` computes from `parts`, deferred if any part is."""
    call = partial(_make_from, make, parts)
    return Deferred(call, count) if any(isinstance(part, Deferred) for part in parts) else call()


def _make_from(make: Callable[..., Samples], parts: list[Samples | Deferred]) -> Samples:
    return make(*map(decoded, parts))


class DeferredChannels(dict[str, Any]):
    """A recording's channels, each of which is decoded when it is first looked up.

    `source` names the recording in errors. `refusals` has the error to raise for each channel that
    must not be used. `warnings` has a function for each channel, which takes `is_pressure` and
    returns the warnings that apply if the channel is used. `absent` is as in `Block`.
    """

    def __init__(
        self,
        channels: dict[str, Samples | Deferred],
        source: str,
        refusals: dict[str, str],
        warnings: Mapping[str, Callable[..., list[str]]],
        absent: dict[str, str],
    ) -> None:
        super().__init__(channels)
        self.source, self.refusals, self.warnings, self.absent = source, refusals, warnings, absent

    def __getitem__(self, name: str) -> Samples:
        samples = super().__getitem__(name)
        try:
            if isinstance(samples, Deferred) and name in self.refusals:
                raise LusitropyError(self.refusals[name])
            return decoded(samples)
        except LusitropyError as error:
            raise LusitropyError(f"{self.source}: {error}") from None

    def __iter__(self) -> Iterator[str]:
        # Only for a subclass with this method do dict(), copy(), | and ** use __getitem__.
        return super().__iter__()

    def __reduce__(self) -> tuple[Any, ...]:
        channels = dict(super().items())
        return type(self), (channels, self.source, self.refusals, self.warnings, self.absent)

    def __repr__(self) -> str:
        counts = (f"{name!r}: <{len(samples):,} samples>" for name, samples in super().items())
        return "{" + ", ".join(counts) + "}"

    def get(self, name: str, default: Any = None) -> Any:
        """Return a channel's samples, or `default` if there is no such channel."""
        return self[name] if name in self else default  # noqa: SIM401

    def pop(self, name: str, *default: Any) -> Any:
        """Take a channel out, and return its samples."""
        if name in self:
            self[name] = self[name]
        return super().pop(name, *default)

    def items(self) -> ItemsView[str, Samples]:  # type: ignore[override]
        """Return each channel's name and samples."""
        return ItemsView(self)

    def values(self) -> ValuesView[Samples]:  # type: ignore[override]
        """Return each channel's samples."""
        return ValuesView(self)


def count_samples(channels: dict[str, Samples]) -> dict[str, int]:
    """Return the length of each of a recording's channels, without decoding any."""
    return {name: len(samples) for name, samples in dict.items(channels)}
