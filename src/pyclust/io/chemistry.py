"""Elements, and what residue names stand for."""

import re

_TABLE = """
H 1.008 He 4.0026 Li 6.941 Be 9.0122 B 10.811 C 12.011 N 14.007 O 15.999 F 18.998 Ne 20.180
Na 22.990 Mg 24.305 Al 26.982 Si 28.085 P 30.974 S 32.06 Cl 35.45 Ar 39.948 K 39.098 Ca 40.078
Sc 44.956 Ti 47.867 V 50.942 Cr 51.996 Mn 54.938 Fe 55.845 Co 58.933 Ni 58.693 Cu 63.546 Zn 65.38
Ga 69.723 Ge 72.630 As 74.922 Se 78.971 Br 79.904 Kr 83.798 Rb 85.468 Sr 87.62 Y 88.906 Zr 91.224
Nb 92.906 Mo 95.95 Tc 98 Ru 101.07 Rh 102.91 Pd 106.42 Ag 107.87 Cd 112.41 In 114.82 Sn 118.71
Sb 121.76 Te 127.60 I 126.90 Xe 131.29 Cs 132.91 Ba 137.33 La 138.91 Ce 140.12 Pr 140.91 Nd 144.24
Pm 145 Sm 150.36 Eu 151.96 Gd 157.25 Tb 158.93 Dy 162.50 Ho 164.93 Er 167.26 Tm 168.93 Yb 173.05
Lu 174.97 Hf 178.49 Ta 180.95 W 183.84 Re 186.21 Os 190.23 Ir 192.22 Pt 195.08 Au 196.97 Hg 200.59
Tl 204.38 Pb 207.2 Bi 208.98 Po 209 At 210 Rn 222 Fr 223 Ra 226 Ac 227 Th 232.04 Pa 231.04 U 238.03
"""


def words(text: str) -> list[str]:
    """A list that is easier to read as running text."""
    return text.split()


SYMBOLS = ["", *words(_TABLE)[::2]]
"""By atomic number. A virtual site or a bead has the empty symbol."""
MASSES = dict(zip(SYMBOLS, [0.0, *map(float, words(_TABLE)[1::2])], strict=True))
COVALENT_RADII = {
    "H": 0.31, "B": 0.84, "C": 0.76, "N": 0.71, "O": 0.66, "F": 0.57, "Si": 1.11, "P": 1.07,
    "S": 1.05, "Cl": 1.02, "As": 1.19, "Se": 1.20, "Br": 1.20, "I": 1.39, "Fe": 1.32, "Mg": 1.41,
    "Co": 1.26, "Ni": 1.24, "Cu": 1.32, "Zn": 1.22, "Ru": 1.46, "Pt": 1.36,
}  # fmt: skip
"""In Å (Cordero et al., Dalton Trans. 2008, 2832)."""

_AMINO_ACIDS = {
    "A": "ALA", "R": "ARG ARN ARGN", "N": "ASN ASN1", "D": "ASP ASH ASPH ASPP AS4",
    "C": "CYS CYX CYM CYS1 CYS2 CYSH CYN", "Q": "GLN QLN", "E": "GLU GLH GLUH GLUP GL4 PGLU",
    "G": "GLY", "H": "HIS HID HIE HIP HSD HSE HSP HISA HISB HISD HISE HISH HIS1 HIS2",
    "I": "ILE", "L": "LEU", "K": "LYS LYN LYP LSN LYSH LYSN", "M": "MET MSE", "F": "PHE",
    "P": "PRO HYP", "S": "SER SEP", "T": "THR TPO", "W": "TRP", "Y": "TYR PTR TYM", "V": "VAL",
    "U": "SEC", "O": "PYL", "X": "ACE NME NMA NHE NH2 NAC AIB ORN DAB NLE ALAD",
}  # fmt: skip
AMINO_CODES = {
    prefix + name: code
    for code, names in _AMINO_ACIDS.items()
    for name in names.split()
    for prefix in (("", "N", "C") if len(name) == 3 else ("",))
}
NUCLEOTIDES = {
    sugar + base + end
    for sugar in ("", "D", "R")
    for base in "ACGTU"
    for end in ("", "3", "5", "N")
} | {"ADE", "CYT", "GUA", "THY", "URA", "DI"}
WATERS = set(words("HOH WAT SOL H2O OH2 HHO OHH DOD TIP TIP2 TIP3 TIP4 TIP5 TP3 T3P T4P T5P "
                   "TIP3P TIP4P TIP5P SPC SPCE OPC OPC3 SWM4 HO4 HO5 W WF PW"))  # fmt: skip
_CHARMM_IONS = {"SOD": "Na", "POT": "K", "CLA": "Cl", "CAL": "Ca", "LIT": "Li", "CES": "Cs",
                "RUB": "Rb", "BAR": "Ba", "CAD": "Cd"}  # fmt: skip
_VIRTUAL = re.compile(r"(MW|LP|EP|DUM|MN[HZ\d]|MC[A-Z\d]|OM$|M$)")
# Two letters that hardly ever name a carbon, hydrogen, nitrogen, oxygen, phosphorus or sulfur.
_UNMISTAKABLE = {"CL", "BR", "FE", "ZN", "MG", "MN", "LI", "CU", "SE", "SI", "AL", "RU", "PT", "MO"}


def as_symbol(text: str) -> str:
    """The element that a file's element column names, or the empty string."""
    symbol = text.strip(" 0123456789+-").capitalize()
    return "H" if symbol == "D" else symbol if symbol in MASSES else ""


def guess_element(name: str, resname: str, alone: bool, mass: float | None) -> str:
    """An atom's element from its name, its residue, and its mass where the file has one.

    `alone` says that the atom is the only one of its residue.
    """
    letters = re.match(r"\d*([A-Za-z]*)", name)[1].upper()  # type: ignore[index]
    residue = resname.upper()
    if mass is not None:
        if mass < 0.9:
            return ""
        if mass < 4.6 and letters.startswith(("H", "D")) and not alone:
            return "H"  # Perhaps made heavier, at the cost of the atom that it is bonded to.
    by_name = _element_by_name(letters, name.upper(), residue, alone)
    if mass is None:
        return by_name
    for symbol in (by_name, as_symbol(letters[:2])):
        if abs(MASSES[symbol] - mass) < 0.1:
            return symbol
    if by_name in ("C", "N", "O", "S") and -9.5 < mass - MASSES[by_name] < 4.1:
        return by_name  # It has lent mass to its hydrogens, or is united with them.
    nearest = min(MASSES, key=lambda symbol: abs(MASSES[symbol] - mass))
    return nearest if abs(MASSES[nearest] - mass) < 0.1 else by_name


def _element_by_name(letters: str, name: str, residue: str, alone: bool) -> str:
    standard = residue in AMINO_CODES or residue in NUCLEOTIDES or residue in WATERS
    if alone and not standard:
        ion = _CHARMM_IONS.get(letters) or as_symbol(letters)
        if ion and (letters != "CA" or residue.startswith("CA")):
            return ion
    if _VIRTUAL.match(name) or (alone and residue in WATERS and letters.startswith("W")):
        return ""
    if letters[:2] in _UNMISTAKABLE and (not standard or letters == "SE"):
        return letters[:2].capitalize()
    return letters[:1] if letters[:1] in MASSES else ""
