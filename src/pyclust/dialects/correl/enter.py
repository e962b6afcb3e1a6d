"""ENTER: from each kind's words to the quantities that TRAJECTORY will measure."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from ... import series
from ...checks import Array, Indices, numbers
from ...console import say
from ...errors import InputError
from ...io.source import AKMA
from ...io.tables import read_table
from ...series import Series
from ...series.bulk import Density
from ...series.measuring import Quantity
from . import nonbonded
from .atoms import atom_in, atom_specs, in_rows
from .session import Session
from .store import Recipe, Setting
from .words import Words, key

_INTERNAL = {"bond": 2, "angle": 3, "dihedral": 4, "improper": 4}
_GEOMETRY = {2: series.Distance, 3: series.Angle, 4: series.Dihedral}
_COMPONENTS = ("X", "Y", "Z", "R", "XYZ", "DOTP", "CROS")
_HBOND = ("ENER", "DIST", "HANG", "AANG")
_CELL = ("A", "B", "C", "ALPH", "BETA", "GAMM", "ALL", "SHAP")
_SUGAR = ("C1", "C2", "C3", "C4", "O4")


def _fixed(*quantities: Quantity) -> Callable[[Setting], Sequence[Quantity]]:
    return lambda setting: quantities


def _internal(term: str, session: Session, words: Words) -> Recipe:
    atoms = in_rows(atom_specs(session, words, "GEOM", "ENER", "NOTR"), _INTERNAL[term])
    watched = not words.flag("NOTR") and term == "dihedral"
    if words.choice("GEOM", "ENER") == "ENER":
        energy = series.Energy(session.force_field, term, atoms, average=True)
        return Recipe(_fixed(energy), secondary=2)
    geometry = _GEOMETRY[atoms.shape[1]](atoms, average=True)
    return Recipe(_fixed(geometry), secondary=1, transitions=watched)


def _distance(session: Session, words: Words) -> Recipe:
    atoms = in_rows(atom_specs(session, words, "GEOM"), 2)
    words.flag("GEOM")
    return Recipe(_fixed(series.Distance(atoms, average=True)))


def _vectors(kind: str, session: Session, words: Words) -> Recipe:
    atoms = atom_specs(session, words, *_COMPONENTS, "MASS", "NORM")
    part = words.choice(*_COMPONENTS) or "XYZ"
    is_product = part in ("DOTP", "CROS")
    ends = in_rows(atoms, (1 + is_product) * (2 if kind == "VECT" else 1)).T
    vectors: list[Quantity]
    if kind == "VECT":
        vectors = [
            series.Vector(head, tail) for head, tail in zip(ends[::2], ends[1::2], strict=True)
        ]
    else:
        mass = words.flag("MASS")
        vectors = [series.Position(end, mass=mass, displacement=kind == "FLUC") for end in ends]
    normal = is_product and words.flag("NORM")

    def combine(setting: Setting, *found: Series) -> Series:
        return _PARTS[part](*(each.unit() if normal else each for each in found))

    width = 3 if part in ("XYZ", "CROS") else 1
    return Recipe(_fixed(*vectors), combine, width, secondary=_COMPONENTS.index(part) + 1)


_PARTS: dict[str, Callable[..., Series]] = {
    "X": lambda vector: vector[:, 0],
    "Y": lambda vector: vector[:, 1],
    "Z": lambda vector: vector[:, 2],
    "R": Series.norm,
    "XYZ": lambda vector: vector,
    "DOTP": Series.dot,
    "CROS": Series.cross,
}


def _hbond(session: Session, words: Words) -> Recipe:
    atoms = atom_specs(session, words, *_HBOND)
    what = words.choice(*_HBOND) or "ENER"
    if not (least := max(_HBOND.index(what) + 1, 2)) <= len(atoms) <= 4:
        raise InputError(
            f"it needs {least} to 4 of donor, hydrogen, acceptor and antecedent, not {len(atoms)}"
        )
    quantities: dict[str, Callable[[], Quantity]] = {
        "ENER": lambda: series.Energy(session.force_field, "hbond", atoms),
        "DIST": lambda: series.Distance(atoms[0], atoms[:3][-1]),
        "HANG": lambda: series.Angle(atoms[:3]),
        "AANG": lambda: series.Angle(atoms[1:]),
    }
    return Recipe(_fixed(quantities[what]()), secondary=_HBOND.index(what) + 1)


def _gyration(session: Session, words: Words) -> Recipe:
    cut, mass = words.real("CUT", 0.0), words.flag("MASS")
    return Recipe(
        lambda s: [series.Gyration(s.atoms, mass=mass, cutoff=s.value or np.inf)], value=cut
    )


def _density(session: Session, words: Words) -> Recipe:
    cut, mass = words.real("CUT", 0.0), words.flag("MASS")

    def quantities(setting: Setting) -> list[Quantity]:
        if setting.value <= 0:
            raise InputError("DENSITY needs CUT, the radius of its sphere about the origin")
        return [Density(setting.atoms, cutoff=setting.value, mass=mass)]

    return Recipe(quantities, value=cut)


def _rms(session: Session, words: Words) -> Recipe:
    fit, mass = words.flag("ORIE"), words.flag("MASS")
    return Recipe(lambda s: [series.RMS(s.atoms, fit=fit, mass=mass)], secondary=int(fit))


def _mode(session: Session, words: Words) -> Recipe:
    number, unit = words.next_integer("the mode's number"), session.units.given(words)
    given = session.modes if unit is None else read_table(unit.file()).values
    if given is None:
        raise InputError("MODE needs vectors: give their file with --modes, or UNIT or NAME here")
    table = np.atleast_2d(numbers("the modes", given))

    def quantities(setting: Setting) -> list[Quantity]:
        modes = _one_a_row(table, setting.atoms, session.topology.n_atoms)
        if setting.value not in range(1, len(modes) + 1):
            raise InputError(f"there is no mode {setting.value:g}; they are 1 to {len(modes)}")
        return [series.Mode(modes[int(setting.value) - 1], setting.atoms)]

    return Recipe(quantities, value=number)


def _one_a_row(table: Array, atoms: Indices, n_atoms: int) -> Array:
    """Modes, which may also come as rows of x, y and z, one mode after another."""
    if table.shape[1:] != (3,):
        return table
    size = next((count for count in (n_atoms, len(atoms)) if len(table) % count == 0), len(table))
    return table.reshape(-1, size, 3)


def _temperature(session: Session, words: Words) -> Recipe:
    def quantities(setting: Setting) -> list[Quantity]:
        degrees = int(setting.value) or setting.degrees
        if not degrees:
            session.warn("the trajectory does not give NDEGF, so it is 3 for each atom")
        return [series.Temperature(setting.atoms, degrees=degrees if degrees > 0 else None)]

    return Recipe(quantities, value=words.integer("NDEG", 0))


def _energy(session: Session, words: Words) -> Recipe:
    options = nonbonded.for_energy(session)
    cut = options is not None and np.isfinite(options.off)
    say("The energy has " + (f"a cutoff of {options.off:g} Å" if options and cut else "no cutoff"))
    energy = series.Energy(session.force_field)
    energy._nonbonded = options
    return Recipe(_fixed(energy))


def _helix(session: Session, words: Words) -> Recipe:
    return Recipe(_fixed(series.HelixAxis(session.atoms(words.selection()))), width=3)


def _inertia(session: Session, words: Words) -> Recipe:
    atoms, trace = session.atoms(words.selection()), words.flag("TRAC")
    return Recipe(_fixed(series.Inertia(atoms, moments=trace)), width=3, secondary=int(trace))


def _pucker(session: Session, words: Words) -> Recipe:
    labels = session.labels
    segment, resid = (words.after("SEGI") or labels.segments[0]).upper(), words.after("RESI")
    if resid is None:
        raise InputError("RESI and the residue's identifier are missing")
    residue = np.flatnonzero((labels.segments == segment) & (labels.resids == resid.upper()))
    if not len(residue):
        raise InputError(f"segment {segment} has no residue {resid}")
    ring = [atom_in(session, residue, f"{name}'", f"{name}*") for name in _SUGAR]
    return Recipe(_fixed(series.Pucker(*ring)), width=2)


def _user(session: Session, words: Words) -> Recipe:
    value, atoms = words.next_real("the user's value"), atom_specs(session, words)
    if (function := session.user) is None:
        raise InputError("USER needs a function: pyclust.dialects.correl.run(script, user=...)")

    def quantities(setting: Setting) -> list[Quantity]:
        chosen = atoms if len(atoms) else setting.atoms
        return [series.Custom(lambda xyz: function(xyz, setting.value), chosen)]

    return Recipe(quantities, value=value)


def _cell(session: Session, words: Words) -> Recipe:
    if (what := key(words.take("the cell-spec"))) not in _CELL:
        raise InputError("the cell-spec is one of A B C ALPHA BETA GAMMA ALL SHAPE")
    place, cell = _CELL.index(what), _fixed(series.Cell(shape=what == "SHAP"))
    if place >= 6:
        return Recipe(cell, width=6, secondary=place + 1)
    return Recipe(cell, lambda setting, found: found[:, place], secondary=place + 1)


def _time(session: Session, words: Words) -> Recipe:
    scale = 1 / AKMA if words.flag("AKMA") else 1.0
    return Recipe(_fixed(), lambda setting: Series(setting.times * setting.value), value=scale)


def _zero(session: Session, words: Words) -> Recipe:
    return Recipe(_fixed(), lambda setting: Series(np.zeros(len(setting.times))))


KINDS: dict[str, Callable[[Session, Words], Recipe]] = {
    "BOND": partial(_internal, "bond"),
    "ANGL": partial(_internal, "angle"),
    "DIHE": partial(_internal, "dihedral"),
    "TORS": partial(_internal, "dihedral"),
    "IMPR": partial(_internal, "improper"),
    "ATOM": partial(_vectors, "ATOM"),
    "FLUC": partial(_vectors, "FLUC"),
    "VECT": partial(_vectors, "VECT"),
    "HBON": _hbond,
    "DIST": _distance,
    "GYRA": _gyration,
    "DENS": _density,
    "RMS": _rms,
    "MODE": _mode,
    "TEMP": _temperature,
    "ENER": _energy,
    "HELI": _helix,
    "INER": _inertia,
    "PUCK": _pucker,
    "USER": _user,
    "CELL": _cell,
    "TIME": _time,
    "ZERO": _zero,
}
