"""`$variables`, and the values that `set` and `for` give them."""

import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias

import numpy as np

from ...checks import Indices
from ...errors import InputError
from ...io.topology import Topology
from .arguments import Arguments, keyed, nearest
from .loading import expand
from .session import PARM, Session
from .sets import DataSet, Series, Variable

_STAND_IN = "2"
"""While a script is only checked, the value of what depends on its files."""

_VARIABLE = re.compile(r"\$\{(\w+)\}|\$(\w*)")
_ASSIGNMENT = re.compile(r"(\w+)\s*(\+?=)\s*(.+)", re.DOTALL)
_COUNTER = re.compile(r"(\w+)=(-?\d+);(?:\1(<=?|>=?)(-?\d+);)?\1(?:(\+\+|--)|([-+])=(\d+))")

_Numbering: TypeAlias = Callable[[Topology, Indices], Indices]


def _molecule_ends(last: bool) -> _Numbering:
    def residues(top: Topology, atoms: Indices) -> Indices:
        order = slice(None, None, -1 if last else 1)
        ends = top.residue_index[order][np.unique(top.molecule_index[order], return_index=True)[1]]
        return ends[top.molecule_index[atoms]] + 1

    return residues


_UNITS: dict[str, tuple[str, _Numbering]] = {
    "atoms": ("@", lambda top, atoms: atoms + 1),
    "residues": (":", lambda top, atoms: top.residue_index[atoms] + 1),
    "molecules": ("^", lambda top, atoms: top.molecule_index[atoms] + 1),
    "molfirstres": (":", _molecule_ends(last=False)),
    "mollastres": (":", _molecule_ends(last=True)),
}


def _spans(numbers: Indices) -> str:
    numbers = np.unique(numbers)
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    return ",".join(f"{run[0]}" + f"-{run[-1]}" * (len(run) > 1) for run in runs if len(run))


_FACTS: dict[str, Callable[[Topology, Indices], object]] = {
    "atoms": lambda top, atoms: len(atoms),
    "residues": lambda top, atoms: len(np.unique(top.residue_index[atoms])),
    "molecules": lambda top, atoms: len(np.unique(top.molecule_index[atoms])),
    "atomnums": lambda top, atoms: _spans(atoms + 1),
    "resnums": lambda top, atoms: _spans(top.residue_index[atoms] + 1),
    "oresnums": lambda top, atoms: _spans(top.resids[atoms]),
    "molnums": lambda top, atoms: _spans(top.molecule_index[atoms] + 1),
    "charge": lambda top, atoms: f"{top.charges[atoms].sum():g}",
    "mass": lambda top, atoms: f"{top.masses[atoms].sum():g}",
}


class Variables:
    """With `checking`, nothing is looked up in files, and every loop has at least one turn."""

    def __init__(self, session: Session, checking: bool) -> None:
        self._session, self._checking = session, checking

    def put(self, name: str, value: str) -> None:
        sets = self._session.sets
        (sets.get(Variable, name) or sets.add(Variable(name))).value = value

    def substitute(self, word: str) -> str:
        return _VARIABLE.sub(self._value, word)

    def _value(self, found: re.Match[str]) -> str:
        whole, sets = found[1] or found[2], self._session.sets
        # An underscore ends the name, unless a variable has it in its own.
        for end in (len(whole), *(k for k in range(len(whole) - 1, 0, -1) if whole[k] == "_")):
            if variable := sets.get(Variable, whole[:end]):
                return variable.value + whole[end:]
        hint = nearest(whole, [variable.name for variable in sets.of(Variable)])
        raise InputError(f"the variable ${whole} has not been set{hint}")

    def assign(self, words: list[str], place: str) -> None:
        """Carry out `set`."""
        if not (found := _ASSIGNMENT.fullmatch("\n".join(words[1:]))):
            raise InputError("set needs a name, = or +=, and a value")
        name, sign, given = found[1], found[2], found[3].split("\n")
        old = self._session.sets.get(Variable, name)
        value = self._evaluate(Arguments(["set", *given], place))
        self.put(name, old.value + value if old and sign == "+=" else value)

    def _evaluate(self, args: Arguments) -> str:
        word = args.word("a value")
        args.read(keyed("inmask crdset"), PARM)
        index = args.integer(0) if "inmask" in args else 0
        args.finish()
        if "inmask" in args and word not in _FACTS:
            raise InputError(f"set cannot give {word!r} of a mask{nearest(word, _FACTS)}")
        if "inmask" not in args and word != "trajinframes":
            return word
        if self._checking:
            return _STAND_IN
        if word == "trajinframes":
            return str(sum(map(len, self._session.inputs)))
        return str(_FACTS[word](*self._selected(args, index)))

    def _selected(self, args: Arguments, index: int = 0) -> tuple[Topology, Indices]:
        session = self._session
        if "crdset" in args:
            topology = session.coordinates(args["crdset"]).frames().topology
        else:
            topology = session.parm(args, index).topology
        return topology, session.atoms(topology, args["inmask"], required=False)

    def turns(self, words: list[str], place: str) -> Iterator[None]:
        """Carry out `for`: set its variables before each turn, until one runs out of values."""
        loops, rest, ends = {}, words[1:], False
        while rest:
            name, values, taken = self._loop(rest, place)
            ends |= not isinstance(values, itertools.count)
            loops[name], rest = iter(values), rest[taken:]
        if not ends:
            raise InputError("this loop would never end; give it a limit, as in i=1;i<5;i++")
        while True:
            values = [next(loop, None) for loop in loops.values()]
            for name, value in zip(loops, values, strict=True):
                if value is not None:
                    self.put(name, str(value))
            if any(value is None or isinstance(value, _Beyond) for value in values):
                return
            yield

    def _loop(self, words: list[str], place: str) -> tuple[str, Iterable[object], int]:
        """The variable and values of the first loop in `words`, and how many words it takes."""
        if counter := _COUNTER.fullmatch(words[0]):
            return counter[1], self._count(counter), 1
        if words[0] in _UNITS and words[2:3] == ["inmask"] and len(words) > 3:
            taken = 6 if words[4:5] and words[4] in (*PARM, "crdset") else 4
            args = Arguments(["for", *words[2:taken]], place)
            args.read(keyed("inmask crdset"), PARM)
            sign, numbering = _UNITS[words[0]]
            numbers = [_STAND_IN] if self._checking else np.unique(numbering(*self._selected(args)))
            return words[1], [f"{sign}{number}" for number in numbers], taken
        listings = {"in": self._items, "oversets": self._set_names, "indata": self._data}
        if len(words) > 2 and words[1] in listings:
            return (
                words[0],
                [v for item in words[2].split(",") for v in listings[words[1]](item)],
                3,
            )
        raise InputError(
            f"for does not understand {' '.join(words)!r}; write i=1;i<5;i++ or X in a,b "
            "or residues R inmask :1-5"
        )

    def _count(self, counter: re.Match[str]) -> Iterable[object]:
        _, first, comparison, limit, unit, sign, size = counter.groups()
        start, step = int(first), int(unit[0] + "1" if unit else sign + size)
        if not comparison:
            return itertools.count(start, step)
        if not step or (step > 0) != comparison.startswith("<"):
            raise InputError(f"the loop {counter[0]} would never end")
        values = range(start, int(limit) + ("=" in comparison) * (1 if step > 0 else -1), step)
        if self._checking and not values:
            return [start]
        return itertools.chain(values, [_Beyond(start + len(values) * step)])

    def _items(self, item: str) -> list[str]:
        wild = re.search("[*?]", item) and not item.startswith((":", "@"))
        return expand(item) if wild and not self._checking else [item]

    def _set_names(self, selector: str) -> list[str]:
        if self._checking:
            return [selector]
        return [str(each) for each in self._session.sets.select(DataSet, selector)]

    def _data(self, selector: str) -> list[str]:
        if self._checking:
            return [_STAND_IN]
        return [f"{value:.10g}" for value in self._session.sets.select(Series, selector)[0].values]


class _Beyond(int):
    """The value that a counter is left with after its last turn."""
