"""`filter`, and the limits that it shares with `outtraj maxmin`."""

import numpy as np

from ....checks import Array, Indices, counted
from ....errors import InputError
from ..arguments import Arguments, keyed, number
from ..datafiles import FILE_OPTIONS
from ..session import Session
from ..sets import Series
from .base import Action, Passage

LIMITS = keyed("min max", number)


class Limits:
    """A closed range for each of some data sets. The last range also serves the later sets."""

    def __init__(self, args: Arguments, selectors: list[str]) -> None:
        self._selectors, lows, highs = selectors, args.all("min"), args.all("max")
        if not (selectors and lows and len(lows) == len(highs)):
            raise InputError(f"{args.command} needs a data set, with a min and a max")
        self._ranges = list(zip(lows, highs, strict=True))

    def prepare(self, session: Session) -> None:
        self._sets = [
            each for selector in self._selectors for each in session.sets.select(Series, selector)
        ]
        if len(self._ranges) > len(self._sets):
            raise InputError(f"there are more ranges than the {counted(len(self._sets), 'set')}")
        self._ranges += self._ranges[-1:] * (len(self._sets) - len(self._ranges))

    def hold(self, frames: Indices) -> Array:
        """For each of some rising frames, whether all sets are within their ranges."""
        inside = np.ones(len(frames), bool)
        for series, (low, high) in zip(self._sets, self._ranges, strict=True):
            if not len(series):
                raise InputError(f"the data set {series} has no values yet; put run before")
            if frames[-1] >= len(series):
                raise InputError(f"{series} has {len(series):,} values, but there are more frames")
            inside &= (low <= series.values[frames]) & (series.values[frames] <= high)
        return inside


class Filter(Action):
    """Hides frames from the later actions. The others keep their numbers."""

    def __init__(self, args: Arguments) -> None:
        super().__init__(args)
        args.read(LIMITS, keyed("out name"), FILE_OPTIONS, repeated=LIMITS)
        args.refuse(["multi", "filterset", "newset", "countout"])
        self._limits = Limits(args, args.rest())

    def prepare(self, session: Session) -> None:
        self._limits.prepare(session)
        name = self.args.get("name") or session.sets.default_name("Filter")
        self._passed, *self._counts = (
            session.sets.add(Series(name, aspect, values=np.zeros(0, np.int64)))
            for aspect in ("", "npassed", "nfiltered")
        )
        session.files.attach(self.args.get("out"), self._passed, self.args)

    def join(self, passage: Passage) -> None:
        frames = passage.start + passage.places
        inside = self._limits.hold(frames)
        self._passed.store(frames, inside)
        passage.places = passage.places[inside]

    def finish(self, session: Session) -> None:
        passed = np.count_nonzero(self._passed.values)
        if not passed:
            raise InputError("no frame passes the filter; widen min and max")
        for series, value in zip(self._counts, (passed, len(self._passed) - passed), strict=True):
            series.values = np.array([value])
