"""mdtraj's selection language, on the names, numbers and masses of the user's own file."""

import operator
import re
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyclust.io.chemistry import AMINO_CODES
from pyclust.io.topology import Flags, Topology
from pyclust.select.logic import Parser

_TOKEN = re.compile(r"""'[^']*'|"[^"]*"|&&|\|\||[<>=!]=|=~|[^\s()<>=!&|]+|\S""")
_NOT_SIDECHAIN = ("HA", "H", "HN", "H1", "HT1")  # mdtraj calls the last three H.


def _aliases(table: dict[str, Any]) -> dict[str, Any]:
    return {word: value for words, value in table.items() for word in words.split()}


def _codes(top: Topology) -> NDArray[Any]:
    names, kinds = np.unique(top.resnames, return_inverse=True)
    return np.array([AMINO_CODES.get(name, "") for name in names])[kinds]


def _sidechain(top: Topology) -> Flags:
    return top.is_protein & ~top.is_backbone & ~np.isin(top.names, _NOT_SIDECHAIN)


_KINDS: dict[str, Callable[[Topology], Flags]] = _aliases({
    "all everything": lambda top: np.ones(top.n_atoms, bool),
    "none nothing": lambda top: np.zeros(top.n_atoms, bool),
    "protein is_protein": lambda top: top.is_protein,
    "nucleic is_nucleic": lambda top: top.is_nucleic,
    "water waters is_water": lambda top: top.is_water,
    "backbone is_backbone": lambda top: top.is_backbone & top.is_protein,
    "sidechain is_sidechain": _sidechain,
})  # fmt: skip
_PROPERTIES: dict[str, Callable[[Topology], NDArray[Any]]] = _aliases({
    "name": lambda top: top.names,
    "index": lambda top: np.arange(top.n_atoms),
    "n_bonds": lambda top: np.bincount(top.bonds.ravel(), minlength=top.n_atoms),
    "type element symbol": lambda top: np.where(top.elements == "", "VS", top.elements),
    "mass": lambda top: top.masses,
    "residue resSeq": lambda top: top.resids,
    "resid resi": lambda top: top.residue_index,
    "resname resn": lambda top: top.resnames,
    "code rescode resc": _codes,
    "chainid": lambda top: top.chain_index,
    "segment_id segname": lambda top: top.segments,
})  # fmt: skip
_COMPARISONS: dict[str, Callable[[Any, Any], Flags]] = _aliases({
    "< lt": operator.lt, "<= le": operator.le, "== eq": operator.eq,
    "!= ne": operator.ne, ">= ge": operator.ge, "> gt": operator.gt,
})  # fmt: skip


class _Language(Parser):
    OR, AND, NOT = ("or", "||"), ("and", "&&"), ("not", "!")

    def __init__(self, topology: Topology, text: str) -> None:
        super().__init__(text, _TOKEN.findall(text))
        self._topology = topology

    def term(self) -> Flags:
        word = self.take()
        if word in _KINDS:
            return _KINDS[word](self._topology)
        if word in _PROPERTIES:
            return self._test(word, _PROPERTIES[word](self._topology))
        if self.peek() in _COMPARISONS:  # The value comes first, as in "5 < mass".
            compare, name = _COMPARISONS[self.take()], self.take()
            if name in _PROPERTIES:
                values = _PROPERTIES[name](self._topology)
                return compare(self._literal(word, name, values), values)
        raise self._unknown(word)

    def _unknown(self, word: str) -> ValueError:
        from difflib import get_close_matches

        near = get_close_matches(word.lower(), [*_KINDS, *_PROPERTIES], 1)
        hint = f"did you mean {near[0]!r}?" if near else "write, say, 'name CA' or '@CA'"
        return self.error(f"{word!r} is not a keyword; {hint}")

    def _test(self, name: str, values: NDArray[Any]) -> Flags:
        if self.peek() in _COMPARISONS:
            compare = _COMPARISONS[self.take()]
            return compare(values, self._literal(self.take(), name, values))
        if self.accept("=~"):
            return self._matching(self.take(), values.astype(str))
        result = np.zeros(len(values), bool)
        while True:
            first = self._literal(self.take(), name, values)
            if self.accept("to"):
                result |= (first <= values) & (values <= self._literal(self.take(), name, values))
            else:
                result |= values == first
            if self.peek() in ("", ")", *self.OR, *self.AND):
                return result

    def _matching(self, token: str, values: NDArray[Any]) -> Flags:
        try:
            pattern = re.compile(_unquoted(token))
        except re.error as error:
            raise self.error(f"{token} is not a regular expression ({error})") from None
        return np.isin(values, [value for value in np.unique(values) if pattern.match(value)])

    def _literal(self, token: str, name: str, values: NDArray[Any]) -> str | float:
        reserved = (*self.OR, *self.AND, *self.NOT, "to", *_KINDS, *_PROPERTIES, *_COMPARISONS)
        if token in reserved or token[0] in "()=&|" or token in ("'", '"'):
            raise self.error(f"expected a value of {name}, not {token!r}")
        if values.dtype.kind == "U":
            if "," in token and token == _unquoted(token):
                raise self.error(f"separate the values in {token!r} with spaces")
            return _unquoted(token)
        try:
            return float(_unquoted(token))
        except ValueError:
            raise self.error(
                f"{name} takes numbers or a range like '1 to 5', not {token!r}"
            ) from None


def _unquoted(token: str) -> str:
    return token[1:-1] if len(token) > 1 and token[0] == token[-1] in "'\"" else token


def mdtraj_selection(topology: Topology, text: str) -> NDArray[np.int64]:
    """The atoms that a selection matches, in order. There may be none."""
    return np.flatnonzero(_Language(topology, text).evaluate())
