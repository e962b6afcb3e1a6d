"""Distances between structures."""

from __future__ import annotations

import warnings
from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from .. import _core
from ..checks import Array, counted, integers
from ..errors import InputError, InputWarning
from .base import Measure, Metric

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ..data import Data
    from ..io.trajectory import Trajectory
    from ..resources import Resources
    from ..select import Selection

    Atoms: TypeAlias = str | ArrayLike | None


@dataclass(frozen=True, repr=False)
class AtomMetric(Metric):
    """A metric that reads some atoms of a trajectory."""

    select: Atoms = None

    def __post_init__(self) -> None:
        self._set("select", _atoms("select", self.select))

    @abstractmethod
    def _select(self, trajectory: Trajectory) -> Selection:
        """The atoms to read."""

    def _trajectory(self, data: Data) -> Trajectory:
        if data.trajectory is None:
            raise InputError(
                f"{type(self).__name__} needs coordinates; for a table of features take "
                "Euclidean or Manhattan"
            )
        return data.trajectory

    def _measure(
        self, trajectory: Trajectory, atoms: Selection, lines: list[str], **arrays: Array
    ) -> Measure:
        topology = trajectory.topology
        arrays.update(atoms=atoms.atoms, system_size=np.array(topology.n_atoms))
        if topology.named:
            arrays.update(
                names=topology.names[atoms.atoms], elements=topology.elements[atoms.atoms]
            )
        return Measure(self, lines, "Å", (len(atoms), 3), arrays, atoms=atoms)

    def _atoms_in(self, measure: Measure, trajectory: Trajectory) -> Selection:
        """The measure's atoms in a trajectory, which may be another than it was bound to."""
        atoms, topology = measure.arrays["atoms"], trajectory.topology
        if topology.named and "names" in measure.arrays:
            found = self._select(trajectory)
            _require_same(measure, trajectory, found)
            return found
        if topology.n_atoms == measure.arrays["system_size"]:
            return trajectory.select(atoms)
        if topology.n_atoms == len(atoms):
            return trajectory.select(np.arange(len(atoms)))
        raise InputError(
            f"the clusters were found on {len(atoms):,} of {measure.arrays['system_size']:,} "
            f"atoms, but these frames have {topology.n_atoms:,}; give frames of the same system"
        )

    def _read(self, measure: Measure, data: Data, resources: Resources) -> Array:
        trajectory = self._trajectory(data)
        atoms = self._atoms_in(measure, trajectory)
        if data.precise is not None:
            return data.precise.take(atoms.atoms, axis=1)
        return trajectory.read(atoms, progress=resources.reading, threads=resources.context.threads)


@dataclass(frozen=True, repr=False)
class RMSD(AtomMetric):
    """The root-mean-square deviation of atoms' positions, in Å.

    Parameters
    ----------
    select : str or array of int, optional
        The atoms to measure: mdtraj's language, an Amber mask, or indices from 0. The default is
        the protein or nucleic backbone; where there is none, all heavy atoms but solvent and
        ions; and of an array, every atom.
    fit : bool, str or array of int
        Whether frames are superposed first, or the other atoms to superpose them on, as for the
        pose of a ligand.
    mass : bool
        Weight atoms by their mass, in the fit and in the distance.
    symmetry : bool
        Match up equivalent atoms, such as those of a flipped phenyl ring, before measuring.
    """

    fit: bool | Atoms = True
    mass: bool = False
    symmetry: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("fit", "mass", "symmetry"):
            value = getattr(self, name)
            if isinstance(value, bool | np.bool_):
                self._set(name, bool(value))
            elif name == "fit" and value is not None:
                self._set(name, _atoms(name, value))
            else:
                raise InputError(f"{name} must be True or False, not {value!r}")

    def _select(self, trajectory: Trajectory) -> Selection:
        measured = _selected(trajectory, self.select)
        if isinstance(self.fit, bool):
            return measured
        return measured.union(_selected(trajectory, self.fit))

    def _bind(self, data: Data) -> Measure:
        trajectory = self._trajectory(data)
        measured = atoms = _selected(trajectory, self.select)
        lines = [self._title(), f"on {_words(self.select, measured)}"]
        if isinstance(self.fit, bool):
            weights = self._weights(trajectory, atoms, np.arange(len(atoms)))
            fit_weights = weights * self.fit
        else:
            fitted = _selected(trajectory, self.fit)
            atoms = measured.union(fitted)
            weights = self._weights(trajectory, atoms, measured.positions_in(atoms))
            fit_weights = self._weights(trajectory, atoms, fitted.positions_in(atoms))
            lines.append(f"fitted on {_words(self.fit, fitted)}")
        arrays = {"weights": weights, "fit_weights": fit_weights}
        if self.symmetry:
            from .symmetry import group_numbers

            kinds = (weights > 0) + 2 * (fit_weights > 0)
            arrays["groups"] = group_numbers(trajectory.topology, atoms.atoms, kinds)
            lines.append(f"with {counted(arrays['groups'].max() + 1, 'group')} of equivalent atoms")
        return self._measure(trajectory, atoms, lines, **arrays)

    def _title(self) -> str:
        name = "symmetry-corrected RMSD" if self.symmetry else "RMSD"
        fit = "without a fit" if self.fit is False else "after the best fit"
        return f"{name} {fit}, {'' if self.mass else 'not '}mass-weighted"

    def _weights(self, trajectory: Trajectory, atoms: Selection, chosen: Array) -> Array:
        weights = np.zeros(len(atoms))
        weights[chosen] = trajectory.topology.masses[atoms.atoms[chosen]] if self.mass else 1
        if self.mass and not (trajectory.topology.named and weights.any()):
            raise InputError("these atoms have no masses to weight by; load them with a topology")
        return weights

    def _dist(self, measure: Measure, data: Data, resources: Resources) -> _core.ClusterDist:
        arrays, apart = measure.arrays, not isinstance(self.fit, bool)
        groups = arrays.get("groups", np.array([-1]))
        return _core.rmsd(
            self._read(measure, data, resources),
            fit=self.fit is not False,
            weights=arrays["weights"] if self.mass or apart else (),
            fit_weights=arrays["fit_weights"] if apart else (),
            symmetry=[np.flatnonzero(groups == g).tolist() for g in range(groups.max() + 1)],
        )


class DME(AtomMetric):
    """The root-mean-square difference of all distances between atoms, in Å. It needs no fit.

    Parameters
    ----------
    select : str or array of int, optional
        The atoms, as for `RMSD`.
    """

    def _select(self, trajectory: Trajectory) -> Selection:
        return _selected(trajectory, self.select)

    def _bind(self, data: Data) -> Measure:
        trajectory = self._trajectory(data)
        atoms = self._select(trajectory)
        if len(atoms) < 2:
            raise InputError("DME compares distances between atoms; select at least two")
        lines = [
            "DME, the RMS difference of internal distances",
            f"on {_words(self.select, atoms)}",
        ]
        return self._measure(trajectory, atoms, lines, fit_weights=np.ones(len(atoms)))

    def _dist(self, measure: Measure, data: Data, resources: Resources) -> _core.ClusterDist:
        return _core.dme(self._read(measure, data, resources))


class Dihedrals(AtomMetric):
    """The Euclidean distance between the backbone dihedrals of the selected residues."""

    def _quadruples(self, trajectory: Trajectory) -> list[Array]:
        from ..series.geometry import backbone_dihedrals

        chosen = _selected(trajectory, self.select)
        runs = zip(trajectory.runs, chosen.per_run, strict=True)
        found = [backbone_dihedrals(run.topology, atoms) for run, atoms in runs]
        if not len(found[0]):
            raise InputError(
                "the selected residues have no protein or nucleic backbone dihedrals; "
                "select others, or take the metric rmsd"
            )
        if len({len(each) for each in found}) > 1:
            raise InputError("the runs have different backbone dihedrals; select common residues")
        return found

    def _select(self, trajectory: Trajectory) -> Selection:
        per_run = tuple(np.unique(each) for each in self._quadruples(trajectory))
        return replace(_selected(trajectory, self.select), per_run=per_run)

    def _bind(self, data: Data) -> Measure:
        trajectory = self._trajectory(data)
        atoms, quadruples = self._select(trajectory), self._quadruples(trajectory)[0]
        lines = [f"Euclidean distance of {counted(len(quadruples), 'backbone dihedral')}"]
        lines.append(
            f"of the residues in {_words(self.select, _selected(trajectory, self.select))}"
        )
        arrays = {
            "quadruples": np.searchsorted(atoms.atoms, quadruples),
            "fit_weights": np.ones(len(atoms)),
        }
        measure = self._measure(trajectory, atoms, lines, **arrays)
        return replace(measure, unit="°", shape=(len(quadruples),))

    def _dist(self, measure: Measure, data: Data, resources: Resources) -> _core.ClusterDist:
        from ..series.geometry import dihedrals

        angles = dihedrals(self._read(measure, data, resources), measure.arrays["quadruples"])
        return _core.features(angles, periods=np.full(measure.shape, 360.0))


def _atoms(name: str, atoms: Any) -> Any:
    if atoms is None or isinstance(atoms, str):
        return atoms
    return tuple(integers(f"{name}, unless it is text,", atoms).tolist())


def _selected(trajectory: Trajectory, atoms: Any) -> Selection:
    return trajectory.select(np.array(atoms, np.int64) if isinstance(atoms, tuple) else atoms)


def _words(given: object, atoms: Selection) -> str:
    if isinstance(given, tuple):
        return atoms.describe()
    return f"{atoms.text if given is None else repr(given)}: {atoms.describe()}"


def _require_same(measure: Measure, trajectory: Trajectory, found: Selection) -> None:
    names, elements = measure.arrays["names"], measure.arrays["elements"]
    if len(found) != len(names):
        raise InputError(
            f"the clusters were found on {counted(len(names), 'atom')}, but the same selection "
            f"matches {len(found):,} here; give a topology with the same atoms"
        )
    here = trajectory.topology.names[found.atoms]
    if np.array_equal(here, names):
        return
    first = np.argmax(here != names)
    cause = f"selected atom {first} is {here[first]} here, but was {names[first]} in the clustering"
    reordered = np.array_equal(np.sort(here), np.sort(names))
    if reordered or not np.array_equal(trajectory.topology.elements[found.atoms], elements):
        raise InputError(f"{cause}; give a topology with the same atoms in the same order")
    warnings.warn(f"{cause}; atoms are matched by their order", InputWarning, stacklevel=2)
