"""CHARMM's parameters, as OpenMM reads them."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from ..errors import InputError
from ..io.atomic import PathLike
from ..io.text import read_text
from ..io.topology import Topology
from ..select.charmm import wildcard

_SECTION = re.compile(r"^[ \t]*READ[ \t]+(RTF|PARA).*\n((?s:.*?))(?:^[ \t]*END\b|\Z)", re.M)
_RESIDUE = re.compile(r"^[ \t]*(?:RESI|PRES)", re.M)
_MASS = re.compile(r"^[ \t]*MASS[ \t]+\S+[ \t]+(\S+)", re.M)
_HBOND = re.compile(r"^[ \t]*HBON\w*(.*)((?s:.*?))(?=^[ \t]*(?:END|NBFI|NONB|THOL)|\Z)", re.M)
_EXPONENTS = {"REXP": 12, "AEXP": 10, "HAEX": 4, "AAEX": 2}
# Which atoms a row may leave as X, in the order in which rows are tried.
_WILD: dict[str, tuple[tuple[int, ...], ...]] = {
    "bond": ((),),
    "angle": ((),),
    "dihedral": ((), (0, 3)),
    "improper": ((), (1, 2), (0,), (0, 3), (0, 1)),
}


@contextmanager
def through_openmm(doing: str) -> Iterator[None]:
    """Make one line of whatever OpenMM raises: its classes of error share no base."""
    try:
        import openmm.app  # noqa: F401
    except ImportError:
        raise InputError("energies need OpenMM: pip install 'pyclust-md[charmm]'") from None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"cannot {doing}: {' '.join(str(error).split())}") from error


class ForceField:
    """CHARMM topology (RTF), parameter and stream files; a later one adds to the earlier."""

    def __init__(self, *files: PathLike) -> None:
        self._texts: list[tuple[str, str, str]] = []
        for path in files:
            text = _bare(read_text(path))
            whole = [("RTF" if _RESIDUE.search(text) else "PARA", text)]
            for kind, part in _SECTION.findall(text) or whole:
                self._add(kind, str(path), part)

    def _add(self, kind: str, name: str, text: str, append: bool = True) -> None:
        """Take the text of an "RTF" or "PARA" file. It is parsed when an energy needs it."""
        kept = [each for each in self._texts if append or each[0] != kind]
        self._texts = [*kept, (kind, name, _bare(text))]
        vars(self).pop("_set", None)

    def _parameters(self) -> str:
        return "\nEND\n".join(text for kind, _, text in self._texts if kind == "PARA")

    @cached_property
    def _set(self) -> Any:
        if not self._parameters():
            raise InputError("energies need parameters; read a parameter file first")
        with through_openmm("load OpenMM"):
            from openmm.app import CharmmParameterSet
        found = CharmmParameterSet()
        for kind, name, text in sorted(self._texts, key=lambda each: each[0] != "RTF"):
            with through_openmm(f"read {name}"):
                if kind == "RTF":
                    found.readTopologyFile(text.splitlines())
                else:
                    found.readParameterFile(text.splitlines(), permissive=True)
        return found

    def _types(self, topology: Topology, atoms: Sequence[int]) -> tuple[str, ...]:
        """An old PSF numbers its types, after the MASS lines."""
        names = [str(topology.types[atom]).upper() for atom in atoms]
        if not all(names):
            raise InputError(f"energies need atom types, which {topology.path} lacks; give a PSF")
        known = self._set.atom_types_int
        return tuple(known[int(n)].name if n.isdecimal() and int(n) in known else n for n in names)

    def _find(self, term: str, types: tuple[str, ...]) -> Any:
        rows = getattr(self._set, f"{term}_types")
        for wild in _WILD[term]:
            for order in (types, types[::-1]):
                key = tuple("X" if place in wild else name for place, name in enumerate(order))
                if found := rows.get(min(key, key[::-1])):
                    return found
        raise InputError(f"the parameters have no {term} of the types {' '.join(types)}")

    def _hbond(self, donor: str, acceptor: str) -> tuple[float, ...]:
        """The well's depth and distance, from the last row that matches, and four exponents."""
        exponents, rows = dict(_EXPONENTS), []
        for options, body in _HBOND.findall(self._parameters()):
            given = re.findall(r"(REXP|AEXP|HAEX|AAEX)\w*\s+(\d+)", options)
            exponents |= {key: int(value) for key, value in given}
            rows += [row for line in body.splitlines() if len(row := line.split()) == 4]
        if not rows:
            raise InputError("the parameters have no HBOND section with rows, for this energy")
        for first, second, depth, distance in reversed(rows):
            if wildcard(first).fullmatch(donor) and wildcard(second).fullmatch(acceptor):
                try:
                    return float(depth), float(distance), *exponents.values()
                except ValueError:
                    raise InputError(f"the HBOND row {first} {second} is not numbers") from None
        raise InputError(f"the HBOND parameters have no donor {donor} with acceptor {acceptor}")

    def _count_types(self) -> int:
        """How many atom types the MASS lines name."""
        return len({name for _, _, text in self._texts for name in _MASS.findall(text)})

    def _nonbonded_words(self) -> list[str]:
        """The options on the NONBONDED lines."""
        return " ".join(re.findall(r"^\s*N(?:ONB|BON)\w*(.*)", self._parameters(), re.M)).split()


def _bare(text: str) -> str:
    """In capitals, without comments, and with continued lines joined."""
    return re.sub(r"-[ \t]*\n", " ", re.sub(r"!.*", "", text.upper()))
