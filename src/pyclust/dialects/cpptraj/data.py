"""Commands that read, write and drop data sets."""

from dataclasses import replace
from io import BytesIO
from pathlib import Path

import numpy as np

from ...checks import Array
from ...errors import InputError
from ...io.pairfiles import is_pair_file, read_pairs
from ...io.tables import read_table
from .arguments import Arguments, choice, count, flags, keyed, ranges
from .datafiles import ALL_FILE_OPTIONS, DataFile
from .loading import expand
from .session import Command, Session
from .sets import Axis, DataSet, Numbers, PairCache, Series


def readdata(args: Arguments) -> Command:
    pattern = args.word("a file name")
    args.read(
        keyed("name"),
        keyed("index", count),
        keyed("onlycols intcols floatcols", ranges),
        keyed("as", choice(["dat", "csv", "xvg", "grace", "numpy", "cmatrix", "nccmatrix"])),
        flags("read1d separate"),
    )

    def run(session: Session) -> None:
        paths = expand(pattern)
        for place, path in enumerate(paths):
            name = args.get("name", Path(path if "separate" in args else paths[0]).name)
            if "separate" in args and "name" in args:
                name += f"_{place}"
            if is_pair_file(path):
                session.sets.add(PairCache(name, pairs=read_pairs(path)))
            else:
                _read_columns(session, path, name, args)

    return run


def _read_columns(session: Session, path: str, name: str, args: Arguments) -> None:
    table = read_table(path)
    width, titles = table.values.shape[1], table.names or []
    plotted = Path(path).suffix in (".xvg", ".agr", ".xmgr")
    index = args.get("index", int(width > 1 and (plotted or titles[:1] == ["Frame"])))
    wanted = args.get("onlycols", np.arange(width) + 1).tolist()
    if max(index, *wanted) > width:
        raise InputError(f"{path} has {width} columns, and no column {max(index, *wanted)}")
    label = titles[index - 1] if index and titles else "Frame"
    axis, mesh = _axis(table.values[:, index - 1], label) if index else (Axis(), None)
    for column in (column for column in wanted if column != index):
        values = table.values[:, column - 1].copy()
        series = Series(name, "", column, titles[column - 1] if titles else "", axis, mesh=mesh)
        if plotted:
            series.index = column - 2 if width > 2 or path.endswith("r") else None
        if column in args.get("intcols", ()):
            values = values.astype(np.int64)
        elif column in args.get("floatcols", ()):
            values, series.width, series.precision = values.astype(np.float32), 8, 3
        _store(session, replace(series, values=values))


def _axis(x: Array, label: str) -> tuple[Axis, Array | None]:
    even = Axis(label, float(x[0]), float(x[1] - x[0]) if len(x) > 1 else 1.0)
    if np.allclose(x, even.at(np.arange(len(x))), rtol=1e-9):
        return even, None
    return Axis(label), x.copy()


def _store(session: Session, new: Series) -> None:
    """A set that is read again under the same name grows."""
    old = session.sets.get(Series, new.name, new.aspect, new.index)
    if old is None:
        session.sets.add(new)
    else:
        old.values, old.mesh = np.concatenate([old.values, new.values]), None


def _filled(session: Session, file: DataFile, args: Arguments, selectors: list[str]) -> DataFile:
    file.configure(args)
    for selector in selectors:
        found = session.sets.select(DataSet, selector)
        for each in [each for each in found if isinstance(each, Numbers | PairCache)] or found:
            file.add(each)
    return file


def writedata(args: Arguments) -> Command:
    path = args.take()
    args.read(ALL_FILE_OPTIONS)
    selectors = args.rest()

    def run(session: Session) -> None:
        if path is None:
            for file in session.files.values():
                file.write()
            return
        file = _filled(session, DataFile(path), args, selectors or ["*"])
        if not any(map(len, file.sets)):
            raise InputError(f"the sets for {path} have no data yet; put run before, or use create")
        file.write()

    return run


def printdata(args: Arguments) -> Command:
    args.read(ALL_FILE_OPTIONS)
    selectors = [args.word("a data set"), *args.rest()]

    def run(session: Session) -> None:
        file, text = _filled(session, DataFile("printdata"), args, selectors), BytesIO()
        if not all(isinstance(each, Series) and len(each) for each in file.sets):
            raise InputError("printdata needs one-dimensional sets with data; put run before")
        file.lay_out(text, file.sets)
        session.say(text.getvalue().decode().rstrip("\n"))

    return run


def create(args: Arguments) -> Command:
    path = args.word("a file name")
    args.read(ALL_FILE_OPTIONS)
    selectors = [args.word("a data set"), *args.rest()]
    return lambda session: _filled(
        session, session.files.setdefault(path, DataFile(path)), args, selectors
    )


def datafile(args: Arguments) -> Command:
    path = args.word("a data file's name")
    args.read(ALL_FILE_OPTIONS)

    def run(session: Session) -> None:
        if path != "*" and path not in session.files:
            raise InputError(f"no earlier command writes the data file {path}")
        for file in session.files.values() if path == "*" else [session.files[path]]:
            file.configure(args)
            for each in file.sets:
                file.restyle(each)

    return run


def precision(args: Arguments) -> Command:
    target = args.word("a data file or a data set")
    width, digits = args.integer(12), args.integer(4)
    if not (0 < width < 1000 and 0 <= digits < 100):
        raise InputError("precision needs a width and a number of decimals, such as 12 4")

    def run(session: Session) -> None:
        file = session.files.get(target)
        if file is not None:
            file.options["prec"], file.stale = (width, digits), True
        for each in session.sets.select(Numbers, target) if file is None else file.sets:
            if isinstance(each, Numbers):
                each.width, each.precision = width, digits

    return run


def removedata(args: Arguments) -> Command:
    selector = args.word("a data set")

    def run(session: Session) -> None:
        for each in session.sets.matching(DataSet, selector):
            drop(session, each)

    return run


def drop(session: Session, old: DataSet) -> None:
    session.sets.remove(old)
    for file in session.files.values():
        file.sets = [each for each in file.sets if each is not old]
