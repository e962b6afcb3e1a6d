"""The folder of a result: choosing it, filling it all at once, and its files."""

from __future__ import annotations

import itertools
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..io.store import FILE_NAME
from .scripts import write_scripts
from .tables import Table, write_frames_csv

if TYPE_CHECKING:
    from ..io.atomic import PathLike
    from ..result.clustering import Clustering

# All that pyclust may have written into a folder. Overwriting removes these, and nothing else.
_RESULTS = (
    r"clustering\.nc|report\.html|(representatives|averages)\.pdb|members-\d+\.\w+"
    r"|representatives\.(pml|vmd)"
    r"|(labels|summary|populations|convergence|windows|lifetimes|transitions|details|shares"
    r"|k-distances|layout|order|eigenvalues)\.csv"
)


class OutputFolder:
    """A place for results. Making one checks it, so that no long work ends in a refusal.

    Without a `path` it is the first of `stem`, `stem`-2, ... that is free when the files are ready.
    """

    def __init__(
        self,
        path: PathLike | None,
        overwrite: bool = False,
        *,
        stem: str = "clusters",
        flag: str = "--overwrite",
        results: str = _RESULTS,
    ) -> None:
        self._results = re.compile(results)
        self._named, self._overwrite, self._flag = path is not None, overwrite, flag
        self.path = Path(stem if path is None else path)
        if path is None and overwrite:
            raise InputError(f"{flag} needs the folder to replace; name it with -o")
        self._check()

    def _earlier(self) -> list[Path]:
        if not (self._named and self.path.is_dir()):
            return []
        return sorted(file for file in self.path.iterdir() if self._results.fullmatch(file.name))

    def _existing(self) -> Path:
        """The folder itself, or else the nearest above it that exists."""
        start = self.path if self._named else self.path.parent
        return next(place for place in (start, *start.absolute().parents) if os.path.lexists(place))

    def _check(self) -> None:
        place = self._existing()
        if not place.is_dir():
            raise InputError(f"cannot write into {self.path}: {place} is not a folder")
        if not os.access(place, os.W_OK | os.X_OK):
            raise InputError(
                f"cannot write into {place.absolute()}: no permission; choose another folder"
            )
        for file in self._earlier():
            if file.is_dir():
                raise InputError(f"cannot write {file}: it is a folder")
            if not self._overwrite:
                raise InputError(
                    f"{self.path} already holds {file.name}; choose another folder, "
                    f"or replace its results with {self._flag}"
                )

    def protect(self, *inputs: PathLike | None) -> None:
        """Refuse to replace a file that is also an input."""
        for file, given in itertools.product(self._earlier(), filter(None, inputs)):
            if Path(given).exists() and file.exists() and file.samefile(given):
                raise InputError(
                    f"{given} is an input, and would be replaced; choose another folder"
                )

    @contextmanager
    def draft(self) -> Iterator[Path]:
        """Give a folder to fill. Its files take their places only if all were written."""
        draft = None
        try:
            draft = Path(tempfile.mkdtemp(prefix=".pyclust-", dir=self._existing()))
            yield draft
            self._check()
            self._claim()
            written = {file.name for file in draft.iterdir()}
            for name in written:
                (draft / name).replace(self.path / name)
            for file in self._earlier():
                if file.name not in written:
                    file.unlink()
        except OSError as error:
            raise InputError(f"cannot write into {self.path}: {error.strerror}") from error
        except InputError as error:
            raise InputError(str(error).replace(str(draft), str(self.path))) from error
        finally:
            if draft is not None:
                shutil.rmtree(draft, ignore_errors=True)

    def _claim(self) -> None:
        if self._named:
            self.path.mkdir(parents=True, exist_ok=True)
            return
        stem = self.path.name
        for number in itertools.count(2):
            with suppress(FileExistsError):
                self.path.mkdir()
                return
            self.path = self.path.with_name(f"{stem}-{number}")


def write_result(
    result: Clustering,
    folder: Path,
    summary: Table | None = None,
    *,
    report: bool = True,
    **structures: Any,
) -> None:
    """Write the files that every result has. `structures` go to `write_representatives`."""
    write_frames_csv(folder / "labels.csv", result._origin, cluster=result.labels)
    summary = result.summary() if summary is None else summary
    summary.to_csv(folder / "summary.csv")
    if result.n_clusters:
        _write_representatives(result, folder / "representatives.pdb", structures)
    if (folder / "representatives.pdb").exists():
        models = result.sizes.clip(max=structures.get("count", 1))
        atoms = result._measure.on_atoms()
        fits = atoms is None or bool(atoms.arrays["fit_weights"].any())
        write_scripts(folder, models.cumsum() - models, fits and not structures.get("superpose"))
    if report:
        from .page import write_report

        write_report(result, folder / "report.html", summary)
    result._store(folder / FILE_NAME)


def _write_representatives(result: Clustering, path: Path, options: dict[str, Any]) -> None:
    if result._frames is not None and result._frames.trajectory is not None:
        result.write_representatives(path, **options)
    elif len(result._measure.shape) == 2 and result._topology is not None:
        from ..io.frames import Frames
        from ..io.writing import write_frames

        xyz = result._statistic("representatives")["points"].reshape(-1, *result._measure.shape)
        write_frames(path, Frames(xyz), result._topology.subset(result._measure.arrays["atoms"]))
