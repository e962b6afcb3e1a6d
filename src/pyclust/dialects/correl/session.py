"""All that a running script has set up."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...checks import Array, Indices
from ...errors import InputError, InputWarning
from ...io.topology import Flags, Topology
from ...select.charmm import Labels, charmm_selection
from ...series.forcefield import ForceField
from .parameters import Parameters
from .script import Script
from .store import Store
from .units import OUTPUT, Units


class Session:
    def __init__(
        self,
        parameters: Mapping[str, object],
        max_jumps: int,
        *,
        user: Callable[[Any, float], ArrayLike] | None = None,
        modes: ArrayLike | None = None,
    ) -> None:
        self.parameters = Parameters(parameters, self.warn)
        self.results = self.parameters.results
        self.user, self.modes = user, modes
        self.max_jumps, self.jumps = max_jumps, 0
        self.scripts: list[Script] = []  # the innermost STREAM last
        self.place = ""
        self.units, self.echo_unit = Units(), OUTPUT
        self.defined: dict[str, Flags] = {}
        self.coordinates: dict[bool, Array] = {}  # by whether they are the comparison set
        self.force_field = ForceField()
        self.nonbonded: dict[str, Any] = {}
        self.beyond_energy = ""  # a setting that the total energy could not honour
        self.store, self.in_correl = Store(), False
        self._labels: Labels | None = None

    @property
    def script(self) -> Script:
        return self.scripts[-1]

    @property
    def labels(self) -> Labels:
        if self._labels is None:
            raise InputError("there are no atoms yet; READ PSF first")
        return self._labels

    @property
    def topology(self) -> Topology:
        return self.labels.topology

    def set_topology(self, topology: Topology) -> None:
        if self._labels is None or self.topology.n_atoms != topology.n_atoms:
            self.coordinates = {k: np.full((topology.n_atoms, 3), np.nan) for k in (False, True)}
            self.defined = {}
        self._labels = Labels(topology)

    def warn(self, message: str) -> None:
        warnings.warn(f"{self.place}: {message}", InputWarning, stacklevel=2)

    def title(self) -> list[str]:
        return [self.parameters.substitute(line, strict=False) for line in self.script.title()]

    def flags(self, selection: str) -> Flags:
        """Evaluate a selection, and leave ?NSEL and the names of its first atom."""
        labels = self.labels
        main, comparison = self.coordinates[False], self.coordinates[True]
        chosen = charmm_selection(
            labels, selection, defined=self.defined, xyz=main, comparison=comparison
        )
        self.results["NSEL"] = int(chosen.sum())
        if chosen[first := int(chosen.argmax())]:
            self.results |= {
                "SELATOM": first + 1,
                "SELIRES": self.topology.residue_index[first] + 1,
                "SELISEG": labels.segment_index[first] + 1,
                "SELSEGI": labels.segments[first],
                "SELRESI": labels.resids[first],
                "SELRESN": labels.resnames[first],
                "SELTYPE": labels.names[first],
                "SELCHEM": labels.types[first],
            }
        return chosen

    def atoms(self, selection: str | None) -> Indices:
        """At least one; all, for no selection."""
        if selection is None:
            return np.arange(self.topology.n_atoms)
        if not len(atoms := np.flatnonzero(self.flags(selection))):
            raise InputError(f"SELE {selection[:80]} END selects no atoms")
        return atoms

    def known(self, comparison: bool, atoms: Indices) -> Array:
        """A set of coordinates, which must hold these atoms."""
        xyz = self.coordinates[comparison]
        if np.isnan(xyz[atoms]).any():
            which = "comparison" if comparison else "main"
            first = atoms[np.isnan(xyz[atoms, 0]).argmax()]
            raise InputError(f"the {which} coordinates lack atom {first + 1}; READ COOR first")
        return xyz
