"""The four forms of atom-spec."""

import numpy as np

from ...checks import Indices, counted
from ...errors import InputError
from .session import Session
from .words import Words, key


def atom_specs(session: Session, words: Words, *keywords: str) -> Indices:
    """Take every atom-spec, in order. Only `keywords`, which may stand anywhere, are left."""
    atoms: list[int] = []
    kept = []
    while words:
        if found := _spec(session, words, keywords):
            atoms += found
        else:
            kept.append(words.take("a word"))
    words.left = kept
    return np.array(atoms, np.int64)


def in_rows(atoms: Indices, size: int) -> Indices:
    if not len(atoms) or len(atoms) % size:
        wanted = "atoms" if size == 1 else f"atoms in sets of {size}"
        raise InputError(f"it needs {wanted}, but has {counted(len(atoms), 'atom')}")
    return atoms.reshape(-1, size)


def _by_number(words: Words, keywords: tuple[str, ...], n_atoms: int) -> list[int]:
    """BYNUM and a number; or several, where no other atom-spec follows."""
    words.take("BYNUM")
    numbers = [words.next_integer("BYNUM's number")]
    if all(word.isdecimal() or key(word) in keywords for word in words.left):
        while words.peek().isdecimal():
            numbers.append(words.next_integer("BYNUM's number"))
    for number in numbers:
        if not 1 <= number <= n_atoms:
            raise InputError(f"there is no atom {number}; they are 1 to {n_atoms}")
    return [number - 1 for number in numbers]


def _spec(session: Session, words: Words, keywords: tuple[str, ...]) -> list[int]:
    labels, top, is_keyword = session.labels, session.topology, key(words.peek()) in keywords
    first, second, third = (word.upper().strip('"') for word in [*words.left, "", ""][:3])
    if key(first) == "SELE":
        return session.atoms(words.selection(0, 1)).tolist()
    if key(first) == "BYNU":
        return _by_number(words, keywords, top.n_atoms)
    in_segment = labels.segments == first
    residue = in_segment & (labels.resids == (str(int(second)) if second.isdecimal() else second))
    if residue.any() and (not is_keyword or third in labels.names[residue]):
        del words.left[:3]
        return [atom_in(session, np.flatnonzero(residue), third)]
    if is_keyword:
        return []
    if first.isdecimal() and not (in_segment.any() and second.isdecimal()):
        if not 1 <= int(first) <= top.n_residues:
            raise InputError(f"there is no residue number {first}; they are 1 to {top.n_residues}")
        del words.left[:2]
        return [atom_in(session, np.flatnonzero(top.residue_index == int(first) - 1), second)]
    if in_segment.any():
        raise InputError(f"segment {first} has no residue {second}".rstrip())
    segments = " ".join(dict.fromkeys(labels.segments[top.residue_starts[:-1]])).strip()
    raise InputError(
        f"{first} is not an option here, nor a residue's number, nor a segment "
        f"({segments[:120] or 'there are none'})"
    )


def atom_in(session: Session, residue: Indices, *names: str) -> int:
    """The atom of a residue that has one of these names."""
    labels = session.labels
    if not (found := np.isin(labels.names[residue], names)).any():
        which = f"{labels.resnames[residue[0]]} {labels.resids[residue[0]]}"
        has = " ".join(labels.names[residue])[:200]
        raise InputError(f"{which} has no atom {names[0] or 'without a name'}; it has {has}")
    return int(residue[found.argmax()])
