"""Telling a file's format by its content."""

import re

_COORDINATE = rb"[ \-\d]{4}\.\d{3}"
_TITLE = rb"[^\n]*\n"
# The first that matches the start of a file. Formats that open with a free title come before
# those that are known by a keyword, since a title can say anything.
_SIGNATURES = (
    ("xtc", rb"\x00\x00\x07[\xcb\xe7]"),
    ("trr", rb"\x00\x00\x07\xc9"),
    ("dcd", rb"(?:T\x00{3}|\x00{3}T|T\x00{7}|\x00{7}T)(?:CORD|VELD)"),
    ("netcdf", rb"CDF[\x01\x02\x05]"),
    ("h5md", rb"(?s)\x89HDF\r\n.*h5md"),
    ("netcdf4", rb"\x89HDF\r\n"),
    ("tng", rb"(?s).{40}GENERAL INFO\x00"),
    ("tpr", rb"(?s)\x00\x00\x00.{5}VERSION"),
    ("gro", _TITLE + rb" *\d+[ \t\r]*\n[ \d-]{5}[^\n.]{15}(?: *-?\d+\.\d+){3}"),
    ("restart", _TITLE + rb" *\d+(?: +[-+.\dEeDd]+)*[ \r]*\n(?:[ \-\d]{4}\.\d{7}|\*{12}){3}"),
    ("amber", _TITLE + rb"(?:(?:H?REMD|RXSGLD).*\n)?(?:%s|\*{8}){3,10}[ \r]*\n" % _COORDINATE),
    ("charmm", rb"(?:\*.*\n)+\s*\d+[ \t]*(?:EXT)?[ \t\r]*\n"),
    ("prmtop", rb"\s*%(?:VERSION|FLAG)"),
    ("psf", rb"\s*PSF\b"),
    ("mol2", rb"(?s)(?:.*\n)?@<TRIPOS>MOLECULE"),
    ("mmcif", rb"(?:#.*\n|\s)*data_"),
    ("g96", rb"(?s)(?:#[^\n]*\n|\s)*TITLE[ \r]*\n(?:.*\n)?END[ \r]*\n(?!\s*\Z)"),
    ("pdb", rb"(?s)(?:.*\n)?(?:ATOM  |HETATM|CRYST1|HEADER    |REMARK [ \d]|MODEL  )"),
    ("gromacs-top", rb"(?s).*\n[ \t]*(?:\[ *(?:moleculetype|molecules|defaults) *\]|#include \")"),
)


def format_of(head: bytes) -> str | None:
    """The format of a file that starts with these bytes, if it is a known one."""
    return next((name for name, pattern in _SIGNATURES if re.match(pattern, head)), None)
