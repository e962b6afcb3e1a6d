"""The data files that a script has named, with their sets and options."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO, Any

from ...errors import InputError
from ...io.atomic import atomic_open
from .arguments import Arguments, choice, flags, keyed, number
from .sets import DataSet, Matrix, Numbers, PairCache


def _precision(word: str) -> tuple[int, int | None]:
    if not (found := re.fullmatch(r"([0-9]{1,3})(?:\.([0-9]{1,2}))?", word)):
        raise InputError("a width and a precision, such as 12.4")
    return int(found[1]), int(found[2]) if found[2] else None


_FORMATS = ("dat", "grace", "gnu", "csv", "cmatrix", "nccmatrix")
_EXTENSIONS = {
    ".agr": "grace", ".xmgr": "grace", ".gnu": "gnu", ".csv": "csv",
    ".cmatrix": "cmatrix", ".nccmatrix": "nccmatrix",
}  # fmt: skip
_UNWRITABLE = (".nc", ".dx", ".xplor", ".grid", ".ccp4", ".evecs")
_PAIR_FORMATS = {"cmatrix": "binary", "nccmatrix": "netcdf", "dat": "text"}
_SWITCHES = ("header", "xcol", "invert", "square2d", "labels", "pm3d")

PALETTES = {
    "rgb": "set palette model HSV\nset palette rgb 3,2,2",
    "kbvyw": "set palette rgb 30,31,32",
    "bgyr": "set palette rgb 33,13,10",
    "gray": "set pal gray",
}
FILE_OPTIONS = {
    **keyed("xlabel ylabel"),
    **keyed("xmin xstep ymin ystep time", number),
    **keyed("prec xprec", _precision),
    **keyed("xfmt", choice(["double", "scientific", "general"])),
    **keyed("palette", choice(PALETTES)),
    **flags("dat grace gnu csv jpeg"),
    **flags("noheader noxcol invert nosquare2d square2d nolabels nopm3d pm3d usemap"),
}
"""What any command with `out` takes."""
ALL_FILE_OPTIONS = {
    **FILE_OPTIONS,
    **flags(" ".join([*_FORMATS, *_SWITCHES, "noinvert sort noensextension"])),
    **keyed("title"),
}
"""What the commands for data files take."""


@dataclass(eq=False)
class DataFile:
    path: str
    sets: list[DataSet] = field(default_factory=list)
    options: dict[str, Any] = field(default_factory=dict)
    stale: bool = True

    @property
    def format(self) -> str:
        name = Path(self.path.removesuffix(".gz").removesuffix(".bz2"))
        if "format" not in self.options and name.suffix in _UNWRITABLE:
            raise InputError(f"cannot write {self.path}: data files are .dat, .agr, .gnu or .csv")
        return self.options.get("format") or _EXTENSIONS.get(name.suffix, "dat")

    def configure(self, args: Arguments, known: Any = ALL_FILE_OPTIONS) -> None:
        """Take a command's options, for the sets that are added from now on."""
        for key in known:
            if key in args:
                switch = key.removeprefix("no")
                if key in _FORMATS:
                    self.options["format"] = key
                elif switch in _SWITCHES:
                    self.options[switch] = key == switch
                else:
                    self.options[key] = args[key]
        self.stale = True

    def add(self, new: DataSet) -> None:
        if new not in self.sets:
            self.sets.append(new)
        self.restyle(new)
        self.stale = True

    def restyle(self, target: DataSet) -> None:
        """As in cpptraj, a file's axes and precision become the set's own."""
        if not isinstance(target, Numbers):
            return
        given = dict(self.options)
        if "time" in given:
            given.update(xmin=given["time"], xstep=given["time"])
        for axis in "xy" if isinstance(target, Matrix) else "x":
            keys = {"label": f"{axis}label", "start": f"{axis}min", "step": f"{axis}step"}
            changes = {name: given[key] for name, key in keys.items() if key in given}
            setattr(target, axis, replace(getattr(target, axis), **changes))
        if "prec" in given:
            target.width, target.precision = given["prec"][0], given["prec"][1] or 0

    def write(self) -> None:
        sets = [each for each in self.sets if len(each)]
        self.stale = len(sets) < len(self.sets)
        if "sort" in self.options:
            sets.sort(key=lambda each: (each.name, each.aspect, each.index or 0))
        if len({type(each) for each in sets}) > 1 or not all(
            isinstance(each, Numbers | PairCache) for each in sets
        ):
            raise InputError(
                f"cannot write {self.path}: it must hold series, matrices or pairs alone"
            )
        if sets and isinstance(sets[0], PairCache):
            self._write_pairs(sets[0])
        elif sets:
            with atomic_open(self.path, "wb") as file, _compressed(file, self.path) as stream:
                self.lay_out(stream, sets)

    def _write_pairs(self, cache: PairCache) -> None:
        from ...io.pairfiles import write_pairs

        assert cache.pairs is not None
        format = _PAIR_FORMATS.get(self.options.get("format", ""))
        write_pairs(self.path, cache.pairs, format=format, name=cache.name)

    def lay_out(self, stream: IO[bytes], sets: list[Any]) -> None:
        from .layouts import MATRIX_LAYOUTS, SERIES_LAYOUTS

        layouts: Any = MATRIX_LAYOUTS if isinstance(sets[0], Matrix) else SERIES_LAYOUTS
        if self.format not in layouts:
            raise InputError(f"cannot write {self.path}: that format holds only pair distances")
        layouts[self.format](stream, sets, {"title": Path(self.path).name, **self.options})


def _compressed(file: Any, path: str) -> Any:
    import bz2
    import gzip

    if path.endswith(".gz"):
        return gzip.GzipFile("", "w", 6, file)
    return bz2.BZ2File(file, "w") if path.endswith(".bz2") else file


class DataFiles(dict[str, DataFile]):
    def attach(self, path: str | None, new: DataSet | None, args: Arguments | None = None) -> None:
        """Put a set in the file that an `out` names, if there is one."""
        if path is None:
            return
        file = self.setdefault(path, DataFile(path))
        if args is not None:
            file.configure(args, FILE_OPTIONS)
        if new is not None:
            file.add(new)

    def write(self) -> None:
        """Write the files that have changed."""
        for file in self.values():
            if file.stale:
                file.write()
