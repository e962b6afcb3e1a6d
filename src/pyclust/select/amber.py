"""Amber's mask language, as cpptraj reads it."""

import re
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyclust.io.box import minimum_image
from pyclust.io.topology import Flags, Ints, Strings, Topology
from pyclust.select.logic import Parser

_TOKEN = re.compile(r"[<>][:@^][\d.]*|(?:::|:[;/]?|@[%/]?|\^)(?:\\.|[^:@^&|!()<>])*|.")
_PREFIX = re.compile(r"::|:[;/]?|@[%/]?|\^")
_RANGE = re.compile(r"(-?\d+)(?:-(-?\d+))?")
_WILDCARDS = {"*": ".*", "?": "."}
_LEVELS = "^:@"
_PAIRS_AT_ONCE = 1 << 20


def is_mask(text: str) -> bool:
    """Whether a selection is an Amber mask: after any "!" and "(", it starts with a sign."""
    return text.lstrip(" \t!(").startswith((":", "@", "^", "*"))


def _named(values: Strings, pattern: str) -> Flags:
    """As in cpptraj, "*" and "=" stand for all the rest of a name, whatever follows them."""
    parts = re.findall(r"\\.|.", re.sub(r"(?<!\\)[*=].*", "*", pattern))
    regex = re.compile("".join(_WILDCARDS.get(part) or re.escape(part[-1]) for part in parts))
    return np.isin(values, [value for value in np.unique(values) if regex.fullmatch(value)])


class _Mask(Parser):
    OR, AND, NOT = ("|",), ("&",), ("!",)

    def __init__(self, topology: Topology, text: str, xyz: Any, box: Any) -> None:
        super().__init__(text, _TOKEN.findall("".join(text.split())))
        self._topology, self._xyz, self._box = topology, xyz, box

    def operand(self) -> Flags:
        result = super().operand()
        while self.peek().startswith(("<", ">")):
            result = self._by_distance(result, self.take())
        return result

    def term(self) -> Flags:
        if self.accept("*", "="):
            return np.ones(self._topology.n_atoms, bool)
        # Lists narrow from molecules to residues to atoms; any other list starts an alternative.
        token = self.take()
        earlier, result = np.zeros(self._topology.n_atoms, bool), self._listed(token)
        while _PREFIX.match(self.peek()):
            previous, token = token, self.take()
            if _LEVELS.index(token[0]) > _LEVELS.index(previous[0]):
                result = result & self._listed(token)
            else:
                earlier, result = earlier | result, self._listed(token)
        return earlier | result

    def _listed(self, token: str) -> Flags:
        if not (prefix := _PREFIX.match(token)):
            raise self.error(f"expected ':', '@' or '^' at {token!r}")
        names, numbers = self._properties(prefix[0])
        result = np.zeros(self._topology.n_atoms, bool)
        items = [item for item in token[prefix.end() :].split(",") if item]
        if not items:
            raise self.error(f"nothing follows {prefix[0]!r}")
        for item in items:
            if numbers is not None and (span := _RANGE.fullmatch(item)):
                low, high = int(span[1]), int(span[2] or span[1])
                if high < low or (low < 1 and prefix[0] != ":;"):
                    raise self.error(f"{item} is not a rising range of numbers from 1")
                result |= (low <= numbers) & (numbers <= high)
            elif item in ("*", "="):
                result[:] = True
            elif names is None or (numbers is not None and re.fullmatch(r"[\d-]+", item)):
                raise self.error(f"{item!r} is not a number or a range")
            else:
                result |= _named(names, item.capitalize() if prefix[0] == "@/" else item)
        return result

    def _properties(self, prefix: str) -> tuple[Strings | None, Ints | None]:
        """What a list's names are compared with, and what its numbers."""
        top = self._topology
        return {
            ":": (top.resnames, top.residue_index + 1),
            ":;": (None, top.resids),
            "::": (top.chains, None),
            ":/": (top.chains, None),
            "@": (top.names, np.arange(1, top.n_atoms + 1)),
            "@%": (top.types, None),
            "@/": (top.elements, None),
            "^": (None, top.molecule_index + 1),
        }[prefix]

    def _by_distance(self, chosen: Flags, token: str) -> Flags:
        try:
            cutoff = float(token[2:])
        except ValueError:
            raise self.error("a distance is written like '<:3.5', '>@5' or '<^4'") from None
        xyz = self._xyz() if callable(self._xyz) else self._xyz
        if xyz is None:
            raise self.error("a distance needs reference coordinates")
        near = _within(np.asarray(xyz, np.float64), chosen, cutoff, self._box)
        if token[1] != "@":
            top = self._topology
            unit = top.molecule_index if token[1] == "^" else top.residue_index
            near = np.bincount(unit, near)[unit] > 0
        return near if token[0] == "<" else ~near


def _within(xyz: NDArray[np.float64], chosen: Flags, cutoff: float, box: Any) -> Flags:
    if not chosen.any():
        return chosen
    if box is None:
        from scipy.spatial import KDTree

        return KDTree(xyz[chosen]).query(xyz, distance_upper_bound=cutoff)[0] < cutoff
    near = np.zeros(len(xyz), bool)
    blocks = min(-(-int(chosen.sum()) * len(xyz) // _PAIRS_AT_ONCE), int(chosen.sum()))
    for centres in np.array_split(xyz[chosen], blocks):
        deltas = minimum_image(xyz - centres[:, None], box)
        near |= (np.einsum("ijk,ijk->ij", deltas, deltas) < cutoff**2).any(0)
    return near


def amber_mask(
    topology: Topology, mask: str, *, xyz: Any = None, box: ArrayLike | None = None
) -> Ints:
    """The atoms that a mask matches, in order. There may be none.

    Distances are measured in `xyz` (atoms, 3), which may be a function that returns it, and
    between nearest images if `box` is given.
    """
    return np.flatnonzero(_Mask(topology, mask.strip() or "*", xyz, box).evaluate())
