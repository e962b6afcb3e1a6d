"""Writing frames, under the user's names and with their boxes and times."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import chain
from pathlib import Path

from pyclust.errors import InputError
from pyclust.io.assembly import nameless
from pyclust.io.atomic import PathLike, atomic_path
from pyclust.io.frames import Frames
from pyclust.io.topology import Topology
from pyclust.io.writers import amber, dcd, gromacs, mol2, pdb
from pyclust.io.writers.base import Writer

_FORMATS: dict[str, tuple[type[Writer], str]] = {
    "amber": (amber.AmberTextWriter, ".crd .mdcrd .trj .x"),
    "netcdf": (amber.NetcdfWriter, ".nc .ncdf .netcdf"),
    "restart": (amber.AmberRestartWriter, ".rst7 .rst .restrt .inpcrd"),
    "ncrestart": (amber.NetcdfRestartWriter, ".ncrst"),
    "pdb": (pdb.PdbWriter, ".pdb .ent .brk"),
    "mol2": (mol2.Mol2Writer, ".mol2"),
    "dcd": (dcd.DcdWriter, ".dcd"),
    "xtc": (gromacs.XtcWriter, ".xtc"),
    "trr": (gromacs.TrrWriter, ".trr"),
    "gro": (gromacs.GroWriter, ".gro"),
    "g96": (gromacs.G96Writer, ".g96"),
}
_COMPRESSED = (".gz", ".bz2")


def format_for(path: PathLike) -> str | None:
    """The format that a file's extension stands for, if it is one that pyclust writes."""
    name = Path(str(path).lower())
    suffix = Path(name.stem).suffix if name.suffix in _COMPRESSED else name.suffix
    return next((key for key, (_, known) in _FORMATS.items() if suffix in known.split()), None)


@contextmanager
def open_writer(
    path: PathLike,
    topology: Topology,
    *,
    format: str | None = None,
    style: str = "native",
    title: str = "",
) -> Iterator[Writer]:
    """A writer, whose file appears when the block ends without an error, if it has any frames.

    `style` is "native", or "cpptraj" or "gromacs" for that program's layout of text formats.
    A name that ends in .gz or .bz2 is compressed.
    """
    chosen = format or format_for(path)
    if chosen not in _FORMATS:
        known = ", ".join(extensions.split()[0] for _, extensions in _FORMATS.values())
        what = chosen or Path(path).suffix or "a file without an extension"
        raise InputError(f"cannot write {path}: pyclust writes {known}, not {what}")
    with suppress(_NoFramesError), atomic_path(path) as draft:
        with ExitStack() as stack:
            writer = _FORMATS[chosen][0](stack, draft, str(path), topology, style, title)
            yield writer
            if not writer.count:
                raise _NoFramesError
            writer.finish()
        if draft.suffix in _COMPRESSED:
            _compress(draft)


class _NoFramesError(Exception):
    """Makes `atomic_path` discard its draft."""


def _compress(path: Path) -> None:
    import bz2
    import gzip
    import shutil

    with atomic_path(path) as packed, path.open("rb") as plain, packed.open("wb") as raw:
        stream = bz2.BZ2File(raw, "w") if path.suffix == ".bz2" else gzip.GzipFile("", "w", 6, raw)
        with stream:
            shutil.copyfileobj(plain, stream)


def write_frames(
    path: PathLike,
    frames: Frames | Iterable[Frames],
    topology: Topology | None = None,
    *,
    format: str | None = None,
    style: str = "native",
    title: str = "",
    titles: Sequence[str] | None = None,
) -> None:
    """Write frames, or a stream of chunks, with their own topology unless another is given."""
    chunks = iter([frames] if isinstance(frames, Frames) else frames)
    if (first := next(chunks, None)) is None:
        raise InputError(f"cannot write {path}: there are no frames")
    topology = topology or first.topology or nameless(first.xyz.shape[1])
    with open_writer(path, topology, format=format, style=style, title=title) as writer:
        for chunk in chain([first], chunks):
            end = writer.count + len(chunk)
            writer.write(chunk, None if titles is None else titles[writer.count : end])
