"""Files in CHARMM's formats, and a force field with its energies worked out in NumPy."""

import struct
import zlib
from itertools import combinations

import numpy as np

AKMA = 0.0488882129


def write_dcd(path, xyz, first=100, interval=100, step=0.002, kind=b"CORD", degrees=0, cells=None):
    def record(body):
        return struct.pack("<i", len(body)) + body + struct.pack("<i", len(body))

    counts = (len(xyz), first, interval, len(xyz) * interval, 0, 0, 0, degrees, 0)
    control = struct.pack("<9if10i", *counts, step / AKMA, cells is not None, *[0] * 8, 36)
    parts = [kind + control, struct.pack("<i", 1) + b"* test".ljust(80)]
    parts.append(struct.pack("<i", xyz.shape[1]))
    for number, frame in enumerate(xyz):
        parts += [] if cells is None else [np.asarray(cells[number], "<f8").tobytes()]
        parts += [axis.astype("<f4").tobytes() for axis in frame.T]
    path.write_bytes(b"".join(map(record, parts)))
    return path


def angle(a, b, c):
    u, v = a - b, c - b
    return np.arccos((u * v).sum(-1) / np.linalg.norm(u, axis=-1) / np.linalg.norm(v, axis=-1))


def dihedral(a, b, c, d):
    axis = (c - b) / np.linalg.norm(c - b, axis=-1, keepdims=True)
    u, v = (w - (w * axis).sum(-1, keepdims=True) * axis for w in (a - b, d - c))
    return np.arctan2((np.cross(axis, u) * v).sum(-1), (u * v).sum(-1))


class Toy:
    """Made-up parameters for every type in a PSF."""

    def __init__(self, psf):
        text = psf.read_text()
        rows = [line.split() for line in text.split("!NATOM")[1].split("\n\n")[0].splitlines()[1:]]
        self.types = np.array([row[5] for row in rows])
        self.charges = np.array([float(row[6]) for row in rows])
        self.masses = {row[5]: row[7] for row in rows}
        self.bonds, self.angles, self.dihedrals = (
            np.array(text.split(mark)[1].split("!")[0].split()[2:-1], int).reshape(-1, size) - 1
            for mark, size in (("!NBOND", 2), ("!NTHETA", 3), ("!NPHI", 4))
        )

    def key(self, atoms):
        names = tuple(self.types[list(atoms)])
        return " ".join(min(names, names[::-1]))

    def constant(self, atoms):
        """From 1 to 2, by the types."""
        return 1 + zlib.crc32(self.key(atoms).encode()) % 100 / 100

    def text(self):
        def rows(tuples, row):
            return "\n".join(
                {self.key(t): row(self.key(t), self.constant(t)) for t in tuples}.values()
            )

        masses = "\n".join(f"MASS -1 {name} {mass}" for name, mass in self.masses.items())
        waves = rows(self.dihedrals[:, 1:3], lambda k, c: f"X {k} X {c} 3 0\nX {k} X 0.5 1 180")
        return f"""* toy parameters
*
ATOMS
{masses}
BONDS
{rows(self.bonds, lambda k, c: f"{k} {100 * c} 1.3 ! a comment")}
ANGLES
{rows(self.angles, lambda k, c: f"{k} {30 * c} 112.0")}
DIHEDRALS
{waves}
IMPROPER
C X X O 120.0 0 5.0
NONBONDED nbxmod 5 atom cdiel fshift vatom vdistance vfswitch -
cutnb 14.0 ctofnb 12.0 ctonnb 10.0 eps 1.0 e14fac 1.0 wmin 1.5
{rows(np.arange(len(self.types))[:, None], lambda k, c: f"{k} 0 {-c / 20} {c * 0.7}")}
HBOND AEXP 4 REXP 6 HAEX 2 AAEX 2 -
  CUTHB 4.5
N* O* -3.5 2.9
END
"""

    def bond(self, xyz, atoms):
        length = np.linalg.norm(xyz[:, atoms[0]] - xyz[:, atoms[1]], axis=-1)
        return 100 * self.constant(atoms) * (length - 1.3) ** 2

    def angle(self, xyz, atoms):
        bend = angle(*(xyz[:, atom] for atom in atoms)) - np.radians(112)
        return 30 * self.constant(atoms) * bend**2

    def dihedral(self, xyz, atoms):
        phi = dihedral(*(xyz[:, atom] for atom in atoms))
        return self.constant(atoms[1:3]) * (1 + np.cos(3 * phi)) + 0.5 * (1 - np.cos(phi))

    def total(self, xyz, coulomb=lambda r: 1 / r, dispersion=lambda r, n: r**-n):
        terms = (
            (self.bond, self.bonds),
            (self.angle, self.angles),
            (self.dihedral, self.dihedrals),
        )
        bonded = sum(term(xyz, atoms) for term, tuples in terms for atoms in tuples)
        near = {frozenset(pair) for pair in [*self.bonds, *self.angles[:, ::2]]}
        pairs = [p for p in combinations(range(len(self.types)), 2) if frozenset(p) not in near]
        i, j = np.array(pairs).T
        r = np.linalg.norm(xyz[:, i] - xyz[:, j], axis=-1)
        c = np.array([self.constant([atom]) for atom in range(len(self.types))])
        depth, place = np.sqrt(c[i] * c[j]) / 20, 0.7 * (c[i] + c[j])
        wells = depth * (place**12 * dispersion(r, 12) - 2 * place**6 * dispersion(r, 6))
        return bonded + (wells + 332.06371 * self.charges[i] * self.charges[j] * coulomb(r)).sum(1)
