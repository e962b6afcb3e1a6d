"""The options of NBONDS and CORREL that bear on ENTER ENERGY, and on nothing else."""

from typing import Any

from ...errors import InputError
from ...series.potential import Nonbonded
from .session import Session
from .words import Words

_ELECTROSTATICS = {"SHIF": "shift", "SWIT": "switch", "FSHI": "force-shift", "FSWI": "force-switch"}
_DISPERSION = {"VSHI": "shift", "VSWI": "switch", "VFSW": "force-switch"}
_FLAGS: dict[str, dict[str, Any]] = {
    "electrostatics": _ELECTROSTATICS,
    "dispersion": _DISPERSION,
    "by_distance": {"CDIE": False, "RDIE": True},
}
_NUMBERS = {"CUTN": "list", "CTOF": "off", "CTON": "on", "EPS": "dielectric", "E14F": "scale_14"}
# How lists of pairs are made and when, and the hydrogen bonds' list, change no energy here.
_IDLE_NUMBERS = ("INBF", "IHBF", "IMGF", "WMIN", "WRNM", "CUTI", "CTEX", "NBSC", "IMSC", "CUTH")
_IDLE_FLAGS = (
    *("NOUP", "ATOM", "VATO", "VDIS", "VDW", "ELEC", "BYGR", "BYCU", "BYCB", "NOEW", "NOEX"),
    *("ACCE", "NOAC", "HBEX", "HBNO", "BEST", "ALL", "IMAL", "IMBR", "INVE", "NOIN"),
)
_FOREIGN_NUMBERS = ("KAPP", "ORDE", "FFTX", "FFTY", "FFTZ", "KMAX", "KSQM", "QCOR", "NBXM")
_FOREIGN_FLAGS = (
    *("EWAL", "PMEW", "PME", "SPLI", "GROU", "VGRO", "EXTE", "GRAD", "QUAD", "NOEL", "NOVD"),
    *("LRC", "IPS", "VSIG", "VTRU"),
)


def _options(words: Words) -> dict[str, Any]:
    # The hydrogen bonds' cutoffs begin as those of the pairs do.
    while hbond := [w for w in words.left if w.upper() in ("CTONHB", "CTOFHB", "CTONHA", "CTOFHA")]:
        place = words.left.index(hbond[0])
        del words.left[place : place + 2]
    found: dict[str, Any] = {}
    for name, option in _NUMBERS.items():
        while (value := words.real(name)) is not None:
            found[option] = value
    for option, table in _FLAGS.items():
        while (at := words.find(*table)) is not None:
            found[option] = table[words.left.pop(at)[:4].upper()]
    return found


def set_options(session: Session, words: Words) -> None:
    """Take a nonbond-spec, hbond-spec and image-spec."""
    session.nonbonded |= _options(words)
    for name in _IDLE_NUMBERS:
        while words.real(name) is not None:
            pass
    words.flag(*_IDLE_FLAGS)
    for name in _FOREIGN_NUMBERS:
        if words.real(name) not in (None, 5) and name == "NBXM":
            session.beyond_energy = f"NBXMOD ({session.place})"
    for name in _FOREIGN_FLAGS:
        if words.flag(name):
            session.beyond_energy = f"{name} ({session.place})"


def crystal(session: Session, words: Words) -> None:
    session.beyond_energy = f"CRYSTAL ({session.place})"
    words.rest()


def for_energy(session: Session) -> Nonbonded | None:
    """There is a cutoff only if the script sets one. The parameter file supplies the rest."""
    if session.beyond_energy:
        raise InputError(f"the total energy cannot honour {session.beyond_energy}")
    if not (given := dict(session.nonbonded)):
        return None
    usual = _options(Words(" ".join(session.force_field._nonbonded_words())))
    options = {"electrostatics": "shift", "dispersion": "switch", **usual, **given}
    if not given.keys() & {"list", "off", "on", "electrostatics", "dispersion"}:
        options = {
            k: options[k] for k in options.keys() & {"dielectric", "by_distance", "scale_14"}
        }
        return Nonbonded(**options)
    reach = options.pop("list", 8.0)
    if "off" not in given and ("list" in given or "off" not in usual):
        options["off"] = reach - 0.5
    if "on" not in given and (given.keys() & {"list", "off"} or "on" not in usual):
        options["on"] = max(options["off"] - 1, 0)
    return Nonbonded(**options)
