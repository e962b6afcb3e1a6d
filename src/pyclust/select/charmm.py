"""CHARMM's atom selections: what stands between SELE and END."""

import operator
import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyclust.io.topology import Flags, Strings, Topology, run_numbers
from pyclust.select.logic import Parser

_OPERATOR = r"\.(?:[A-Z]{2,})\."
_TOKEN = re.compile(rf"[():]|{_OPERATOR}|(?:(?!{_OPERATOR})[^\s():])+")
_WILDCARDS = {"*": ".*", "%": ".", "#": r"\d*", "+": r"\d"}
_LEAST_DIFFERENCE = 1e-4
COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "LT": operator.lt,
    "LE": operator.le,
    "GT": operator.gt,
    "GE": operator.ge,
    "EQ": operator.eq,
    "NE": operator.ne,
    "AE": lambda a, b: abs(a - b) < _LEAST_DIFFERENCE,
}


def wildcard(pattern: str) -> re.Pattern[str]:
    """* is any text, % one character, # any digits and + one digit."""
    single = re.sub(r"\*+", "*", pattern)
    return re.compile("".join(_WILDCARDS.get(sign) or re.escape(sign) for sign in single))


class Labels:
    """Each atom's names, in capitals. A chain stands in for a missing segment."""

    def __init__(self, topology: Topology) -> None:
        upper = np.strings.upper
        self.topology = topology
        self.segments = upper(np.where(topology.segments == "", topology.chains, topology.segments))
        self.resids = upper(np.strings.add(topology.resids.astype(str), topology.icodes))
        self.resnames, self.names = upper(topology.resnames), upper(topology.names)
        self.types = upper(topology.types)
        self.segment_index = run_numbers(self.segments)


def charmm_selection(
    labels: Labels,
    text: str,
    *,
    defined: Mapping[str, Flags] | None = None,
    xyz: NDArray[np.float64] | None = None,
    comparison: NDArray[np.float64] | None = None,
) -> Flags:
    """A flag for each atom. `defined` has what DEFINE named; unknown coordinates are NaN."""
    return _Selection(labels, text, defined or {}, xyz, comparison).evaluate()


class _Selection(Parser):
    OR, AND, NOT = (".OR.",), (".AND.",), (".NOT.",)

    def __init__(self, labels: Labels, text: str, defined: Mapping[str, Flags], *sets: Any) -> None:
        tokens = _TOKEN.findall(text.upper().replace('"', ""))
        super().__init__(text, tokens[:-1] if tokens[1:] and tokens[-1] == "SHOW" else tokens)
        self._defined, self._labels, self._top = defined, labels, labels.topology
        unknown = np.broadcast_to(np.nan, (self._top.n_atoms, 3))
        self._xyz, self._comparison = (unknown if each is None else each for each in sets)
        self._terms: dict[str, Callable[[], Flags]] = {
            "ALL": lambda: np.ones(self._top.n_atoms, bool),
            "NONE": lambda: np.zeros(self._top.n_atoms, bool),
            "TYPE": partial(self._named, labels.names),
            "CHEM": partial(self._named, labels.types),
            "RESN": partial(self._named, labels.resnames),
            "SEGI": self._segments,
            "RESI": self._resids,
            "ATOM": lambda: self._segments() & self._resids() & self._named(labels.names),
            "BYNU": lambda: self._numbered(np.arange(self._top.n_atoms)),
            "IRES": partial(self._numbered, self._top.residue_index),
            "ISEG": partial(self._numbered, labels.segment_index),
            "HYDR": lambda: self._top.is_hydrogen,
            "CARB": lambda: self._top.elements == "C",
            "OXYG": lambda: self._top.elements == "O",
            "LONE": lambda: self._top.masses < 0.002,
            "INIT": lambda: np.isfinite(self._xyz[:, 0]),
            "POIN": self._point,
            "PROP": self._property,
        }

    def term(self) -> Flags:
        word = self.take()
        if word in self._defined:
            return self._defined[word]
        if word[:4] in self._terms:
            return self._terms[word[:4]]()
        if len(alike := [name for name in self._defined if name[:4] == word[:4]]) == 1:
            return self._defined[alike[0]]
        raise self.error(f"{word} is neither a known keyword nor a name from DEFINE")

    def operand(self) -> Flags:
        prefixes = {".NOT.": np.logical_not, ".BYRE": self._whole_residues, ".BOND": self._bonded}
        waiting: list[Any] = []
        while self.peek()[:5] in prefixes:
            waiting.append(prefixes[self.take()[:5]])
        result = super().operand()
        while self.peek()[:5] == ".AROU":
            self.take()
            result = self._near(self._xyz[result], self._number())
        for change in reversed(waiting):
            result = change(result)
        return result

    def _number(self, word: str | None = None) -> float:
        text = self.take() if word is None else word
        try:
            return float(text)
        except ValueError:
            raise self.error(f"expected a number, not {text}") from None

    def _range(self) -> tuple[str, str | None]:
        return self.take(), self.take() if self.accept(":") else None

    def _matching(self, names: Strings, pattern: str) -> Flags:
        if not _WILDCARDS.keys() & set(pattern):
            return names == pattern
        test = wildcard(pattern).fullmatch
        return np.isin(names, [name for name in np.unique(names) if test(name)])

    def _named(self, names: Strings) -> Flags:
        low, high = self._range()
        return self._matching(names, low) if high is None else (names >= low) & (names <= high)

    def _segments(self) -> Flags:
        return self._named(self._labels.segments)

    def _resids(self) -> Flags:
        low, high = self._range()
        if high is None:
            return self._matching(self._labels.resids, str(int(low)) if low.isdecimal() else low)
        return self._beyond(low, operator.gt) & self._beyond(high, operator.lt)

    def _beyond(self, end: str, side: Callable[[Any, Any], Any]) -> Flags:
        """The residues on one side of a number and insertion code, and that residue."""
        code = end[-1] if end[-1].isalpha() else ""
        number, codes = self._number(end.removesuffix(code)), np.strings.upper(self._top.icodes)
        level = (self._top.resids == number) & (side(codes, code) | (codes == code))
        return side(self._top.resids, number) | level

    def _numbered(self, index: NDArray[np.int64]) -> Flags:
        low, high = self._range()
        return (index + 1 >= self._number(low)) & (index + 1 <= self._number(high or low))

    def _whole_residues(self, atoms: Flags) -> Flags:
        return np.isin(self._top.residue_index, self._top.residue_index[atoms])

    def _bonded(self, atoms: Flags) -> Flags:
        partners = np.zeros_like(atoms)
        partners[self._top.bonds[:, ::-1][atoms[self._top.bonds]]] = True
        return partners

    def _known(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        if np.isnan(values).all():
            raise self.error("it needs coordinates; read them first")
        return values

    def _near(self, points: NDArray[np.float64], reach: float) -> Flags:
        from scipy.spatial import KDTree

        near: Flags = np.isfinite(self._known(self._xyz).sum(axis=1))
        tree = KDTree(points[np.isfinite(points).all(axis=1)])
        near[near] = tree.query(self._xyz[near])[0] <= reach
        return near

    def _point(self) -> Flags:
        point, reach = np.array([[self._number() for _ in range(3)]]), 8.0
        if self.accept("CUT"):
            reach = self._number()
        return self._near(point, reach)

    def _property(self) -> Flags:
        values = {"MASS": self._top.masses, "CHAR": self._top.charges}
        values |= dict(zip("XYZ", self._xyz.T, strict=True))
        values |= dict(zip(("XCOM", "YCOM", "ZCOM"), self._comparison.T, strict=True))
        absolute = self.accept("ABS")
        name, test = self.take(), self.take()
        if name[:4] not in values or test.strip(".") not in COMPARISONS:
            raise self.error(f"PROP compares one of {', '.join(values)}, as in PROP Z .GT. 0")
        found = self._known(values[name[:4]])
        return COMPARISONS[test.strip(".")](np.abs(found) if absolute else found, self._number())
