"""The whole potential energy of a PSF, which OpenMM computes."""

import re
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..checks import Array
from ..errors import InputError
from ..io.text import read_text
from ..io.topology import Topology
from .forcefield import ForceField, through_openmm

_KJ = 4.184
_COULOMB = 138.935457644382  # kJ nm/mol, as in OpenMM's own force
_EXACT_ATOMS = 2000  # Beyond, the double-precision platform is too slow.
# OpenMM needs an empty line before each section of a PSF, which cpptraj leaves out at times.
_CROWDED_HEADING = re.compile(r"(?<=\S)[ \t]*\n(?=[ \d]+![A-Z])")

# The ways to end an interaction at a cutoff: Steinbach and Brooks, J. Comput. Chem. 15, 667.
_SWITCH = "(off^2-s^2)^2*(off^2+2*s^2-3*on^2)/(off^2-on^2)^3"
_WORK = "(-off^4*(off^2-3*on^2)/{0}+6*on^2*off^2*{0}-(on^2+off^2)*{0}^3+0.4*{0}^5)/(off^2-on^2)^3"
ELECTROSTATICS = {
    "none": "1/r^{n}",
    "shift": "(1-(r/off)^2)^2/r^{n}",
    "switch": _SWITCH + "/r^{n}",
    "force-shift": "(1-r/off)^2/r",
    "force-switch": f"{_WORK.format('off')}-{_WORK.format('s')}+1/min(r,on)-1/on",
}
DISPERSION = {
    "none": "1/r^{n}",
    "shift": "1/r^{n}+{n}/6*r^6/off^({n}+6)-(1+{n}/6)/off^{n}",
    "switch": _SWITCH + "/r^{n}",
    "force-switch": "off^{h}/(off^{h}-on^{h})*(1/s^{h}-1/off^{h})^2+1/min(r,on)^{n}-1/on^{n}",
}


@dataclass(frozen=True)
class Nonbonded:
    """CHARMM's options for pairs of atoms. Switching is from `on` to `off`, in Å."""

    on: float = 0.0
    off: float = np.inf
    electrostatics: str = "none"
    dispersion: str = "none"
    dielectric: float = 1.0
    by_distance: bool = False
    scale_14: float | None = None

    def formula(self) -> str:
        """Of r, the product of the charges, and the well's depth and place, in OpenMM's units."""
        if not 0 <= self.on <= self.off > 0 or not self.dielectric > 0:
            raise InputError("the cutoffs must rise, and the dielectric constant be above 0")
        if self.by_distance and "force" in self.electrostatics:
            raise InputError("a distance-dependent dielectric goes with a plain shift or switch")
        coulomb = ELECTROSTATICS[self.electrostatics].format(n=1 + self.by_distance)
        scale = _COULOMB / self.dielectric / (10 if self.by_distance else 1)
        hard, soft = (DISPERSION[self.dispersion].format(n=n, h=n // 2) for n in (12, 6))
        off = min(self.off, 1e6) / 10
        return (
            f"step(off-r)*({scale}*qq*({coulomb})+depth*(place^12*({hard})-2*place^6*({soft})));"
            f"s=max(r,on);on={min(self.on / 10, off * 0.999)};off={off}"
        )


def potential(
    topology: Topology, field: ForceField, nonbonded: Nonbonded | None
) -> Callable[[Array], float]:
    """The function from a structure to its energy, with no periodic images."""
    if topology.format != "psf":
        raise InputError(f"the total energy needs a PSF, which {topology.path or 'this'} is not")
    parameters = field._set
    with through_openmm(f"set up the energy of {topology.path}"):
        import openmm
        from openmm.app import CharmmPsfFile

        with tempfile.TemporaryDirectory() as folder:
            plain = Path(folder, "plain.psf")
            text = _CROWDED_HEADING.sub("\n\n", read_text(topology.path))
            plain.write_bytes(text.encode("ascii", "replace"))
            psf = CharmmPsfFile(str(plain))
        usual = parameters.e14fac
        if nonbonded is not None and nonbonded.scale_14 is not None:
            parameters.e14fac = nonbonded.scale_14
        system = psf.createSystem(parameters, rigidWater=False, removeCMMotion=False)
        parameters.e14fac = usual
        if nonbonded is not None:
            _replace_pairs(system, psf, nonbonded)
        platform = "Reference" if topology.n_atoms <= _EXACT_ATOMS else "CPU"
        stepper = openmm.VerletIntegrator(0.001)
        context = openmm.Context(system, stepper, openmm.Platform.getPlatformByName(platform))

    def energy(xyz: Array) -> float:
        context.setPositions(xyz.astype(np.float64) / 10)
        state = context.getState(getEnergy=True)
        return state.getPotentialEnergy().value_in_unit(openmm.unit.kilocalorie_per_mole)

    return energy


def _wells(types: list[Any]) -> tuple[list[float], list[float]]:
    """The place and depth of the well of every two types."""
    wells = [
        a.nbfix.get(b.name, (a.rmin + b.rmin, np.sqrt(a.epsilon * b.epsilon)))
        for a in types
        for b in types
    ]
    return [well[0] / 10 for well in wells], [well[1] * _KJ for well in wells]


def _replace_pairs(system: Any, psf: Any, nonbonded: Nonbonded) -> None:
    import openmm

    if hasattr(psf, "drudepair_list"):
        raise InputError("nonbonded options are not supported for a Drude system")
    tables = ";qq=q1*q2;place=places(kind1,kind2);depth=depths(kind1,kind2)"
    far = openmm.CustomNonbondedForce(nonbonded.formula() + tables)
    types = {atom.type.name: atom.type for atom in psf.atom_list}
    for name, table in zip(("places", "depths"), _wells(list(types.values())), strict=True):
        far.addTabulatedFunction(name, openmm.Discrete2DFunction(len(types), len(types), table))
    far.addPerParticleParameter("q")
    far.addPerParticleParameter("kind")
    kinds = {name: number for number, name in enumerate(types)}
    for atom in psf.atom_list:
        far.addParticle([atom.charge, kinds[atom.type.name]])
    if np.isfinite(nonbonded.off):
        far.setNonbondedMethod(far.CutoffNonPeriodic)
        far.setCutoffDistance(nonbonded.off / 10)
    near = openmm.CustomBondForce(nonbonded.formula())
    for name in ("qq", "place", "depth"):
        near.addPerBondParameter(name)
    plain = next(force for force in system.getForces() if isinstance(force, openmm.NonbondedForce))
    for number in range(plain.getNumExceptions()):
        one, other, charges, sigma, depth = plain.getExceptionParameters(number)
        far.addExclusion(one, other)
        near.addBond(one, other, [charges, sigma * 2 ** (1 / 6), depth])
    for number in reversed(range(system.getNumForces())):
        if system.getForce(number).getForceGroup() == psf.NONBONDED_FORCE_GROUP:
            system.removeForce(number)
    system.addForce(far)
    system.addForce(near)
