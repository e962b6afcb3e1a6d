"""GROMACS's habits with files: default names, backups, and opening the results."""

import os
import shlex
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

from ...errors import InputError, InputWarning
from .dialogue import tell
from .options import INPUTS, OUTPUTS, Options

_MOST_BACKUPS = 99
_KNOWN = {suffix for flag in (INPUTS | OUTPUTS).values() for suffix in flag.choices}


def find_input(options: Options, name: str) -> str:
    """The file that a flag names, with or without its extension, or else its default."""
    flag, typed = INPUTS[name], getattr(options, name)
    stem = typed or Path(flag.default).stem
    tries = [stem + suffix + packed for packed in ("", ".gz") for suffix in flag.choices]
    for path in [typed, typed + ".gz", *tries] if typed else tries:
        if Path(path).exists() and not Path(path).is_dir():
            return path
    if typed:
        raise InputError(f"-{name}: there is no file {typed}")
    raise InputError(f"there is no {flag.default} here; name a file with -{name}")


class Outputs:
    """The files that a run writes. Making it checks that they can be written."""

    def __init__(self, options: Options, wanted: list[str]) -> None:
        self.names = {name: _output_name(name, getattr(options, name)) for name in wanted}
        self._most_backups = _most_backups() if options.backup else 0
        self._written: list[str] = []
        flag_of: dict[Path, str] = {}
        for name, path in self.names.items():
            folder = Path(path).parent
            if not folder.is_dir() or Path(path).is_dir():
                cause = "it is a folder" if folder.is_dir() else f"there is no folder {folder}"
                raise InputError(f"-{name}: cannot write {path}: {cause}")
            if not os.access(folder, os.W_OK):
                raise InputError(f"-{name}: cannot write {path}: the folder is read-only")
            if (other := flag_of.setdefault(Path(path).resolve(), name)) != name:
                raise InputError(f"-{other} and -{name} would both write {path}; rename one")
            self._backup_name(Path(path))

    def __contains__(self, name: str) -> bool:
        return name in self.names

    def spare(self, inputs: list[str]) -> None:
        """Refuse to replace a file that the run reads."""
        for name, path in self.names.items():
            if Path(path).exists() and any(Path(path).samefile(read) for read in inputs):
                raise InputError(f"-{name} would replace the input {path}; give another name")

    def claim(self, name: str) -> str:
        """The path of a flag's file, which is about to be written."""
        self._written.append(self.names[name])
        return self.make_room(self.names[name])

    def make_room(self, path: str) -> str:
        """Back up whatever has this name."""
        if backup := self._backup_name(Path(path)):
            Path(path).rename(backup)
            tell(f"Backed up {path} to {backup}")
        return path

    def _backup_name(self, path: Path) -> Path | None:
        if self._most_backups <= 0 or not path.is_file():
            return None
        for number in range(1, self._most_backups + 1):
            if not (backup := path.with_name(f"#{path.name}.{number}#")).exists():
                return backup
        raise InputError(
            f"{path} has {self._most_backups} backups already; remove some, raise GMX_MAXBACKUP, "
            "or give -nobackup"
        )

    def view(self) -> None:
        """Open each plot, picture and PDB file, and leave the viewers running."""
        for path in self._written:
            kind = Path(path).suffix[1:].upper()
            if kind not in ("XVG", "XPM", "PDB"):
                continue
            if not (viewer := _viewer(kind)):
                cause = f"-w: nothing here can show {kind} files; name a viewer in GMX_VIEW_{kind}"
                warnings.warn(cause, InputWarning, stacklevel=2)
                continue
            silent = subprocess.DEVNULL
            subprocess.Popen(
                [*viewer, str(Path(path).absolute())], stdin=silent, stdout=silent, stderr=silent
            )


def _output_name(name: str, typed: str) -> str:
    flag = OUTPUTS[name]
    path, suffix = typed or flag.default, Path(typed or flag.default).suffix
    if suffix in (".cpt", ".tng"):
        raise InputError(f"-{name}: pyclust cannot write {suffix} files; take .xtc or .trr")
    if suffix in flag.choices:
        return path
    if suffix in _KNOWN:
        raise InputError(f"-{name} writes {' or '.join(flag.choices)}, so it cannot be {path}")
    return path + Path(flag.default).suffix


def _most_backups() -> int:
    text = os.environ.get("GMX_MAXBACKUP", "").strip()
    try:
        return int(text or _MOST_BACKUPS)
    except ValueError:
        raise InputError(f"GMX_MAXBACKUP must be a whole number, not {text!r}") from None


def _viewer(kind: str) -> list[str]:
    if chosen := shlex.split(os.environ.get(f"GMX_VIEW_{kind}", ""), posix=os.name == "posix"):
        choices = [chosen]
    elif os.name == "nt" or sys.platform == "darwin":
        choices = [["explorer" if os.name == "nt" else "open"]]
    elif os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
        choices = [["xmgrace", "-nxy"]] * (kind == "XVG") + [["xdg-open"]]
    else:
        choices = []
    return next((words for words in choices if shutil.which(words[0])), [])
