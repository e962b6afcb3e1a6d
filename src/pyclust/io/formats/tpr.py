"""GROMACS's run input files, which MDAnalysis decodes."""

from dataclasses import replace
from typing import Any

import numpy as np

from pyclust.io.formats.mdanalysis import reading, require, structure, topology_from_atoms
from pyclust.io.rawfile import RawFile
from pyclust.io.topology import Ints, Topology

_FIRST_WITH_NUMBERS = 63  # format versions
_FIRST_WITHOUT_OLD_COUPLING = 69


def read_tpr(file: RawFile) -> Topology:
    require(f"reading {file.name}", "MDAnalysis")
    import MDAnalysis

    with reading(file.name):
        universe = MDAnalysis.Universe(
            str(file.plain_path), topology_format="TPR", format="TPR", to_guess=()
        )
        numbers = _residue_numbers(file.read(0, file.size))
    topology = topology_from_atoms(universe.atoms, file.name, "tpr", **structure(universe))
    assert topology is not None
    if numbers is None:
        return topology
    return replace(topology, resids=numbers[topology.residue_index])


def _residue_numbers(content: bytes) -> Ints | None:
    """As GROMACS shows them; MDAnalysis only counts from 1.

    A chain keeps its own numbers, and molecules of one residue count on from the highest of those.
    """
    from MDAnalysis.topology.tpr import utils

    data = utils.TPXUnpacker(content)
    header = utils.read_tpxheader(data)
    if header.fver < _FIRST_WITH_NUMBERS:
        return None
    if header.sizeOfTprBody is not None:
        data = utils.TPXUnpacker2020.from_unpacker(data)
    if header.bBox:
        utils.extract_box_info(data, header.fver)
    utils.ndo_real(data, header.ngtc * (1 + (header.fver < _FIRST_WITHOUT_OLD_COUPLING)))
    words = utils.do_symtab(data)
    utils.do_symstr(data, words)
    utils.do_ffparams(data, header.fver)
    kinds = [_molecule_numbers(utils, data, words, header.fver) for _ in range(data.unpack_int())]
    last = max((int(kind.max()) for kind in kinds if len(kind) > 1), default=0)
    parts = []
    for block in [utils.do_molblock(data) for _ in range(data.unpack_int())]:
        if len(kind := kinds[block.molb_type]) == 1:
            parts.append(last + 1 + np.arange(block.molb_nmol))
            last += block.molb_nmol
        else:
            parts.append(np.tile(kind, block.molb_nmol))
    return np.concatenate(parts)


def _molecule_numbers(utils: Any, data: Any, words: list[bytes], version: int) -> Ints:
    """Pass over a kind of molecule, and return the numbers of its residues."""
    start = data.get_position()
    utils.do_symstr(data, words)
    n_residues = utils.do_atoms(data, words, version).nres
    # Its atoms end in a name, a number and an insertion code for each residue.
    code = "u1" if isinstance(data, utils.TPXUnpacker2020) else ">u4"
    record = np.dtype([("name", ">i4"), ("number", ">i4"), ("code", code)])
    offset = data.get_position() - n_residues * record.itemsize
    data.set_position(start)
    utils.do_moltype(data, words, version)
    return np.frombuffer(data.get_buffer(), record, n_residues, offset)["number"].astype(np.int64)
