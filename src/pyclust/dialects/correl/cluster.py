"""CLUSTER: ART-2' on patterns cut from consecutive series, and its two files."""

from pathlib import Path

import numpy as np

from ...checks import Array, counted
from ...console import say
from ...errors import InputError
from ...io.tables import format_rows, read_table
from ...series import Series
from .session import Session
from .store import Column
from .units import OUTPUT, Unit
from .words import Words

_FORMAT = "# pyclust clusters, format 1"
_STATISTICS = ("Cluster", "Members", "Cumulative", "StdDev", "MaxDistance")


def _unit(session: Session, words: Words, name: str) -> Unit | None:
    number = words.integer(name, -1)
    return None if number < 0 else session.units[number]


def _layout(session: Session, name: str, words: Words) -> tuple[list[Column], Array]:
    """The series to cluster, and for each pattern of one time the places of its features."""
    following = session.store.following(name)
    features = words.integer("NFEA", max(following[0].veccod, 1), least=1)
    spacing = words.integer("CSTE", least=1)
    span = max(following[0].veccod, features)
    if spacing is not None and span == features:
        span = max(len(following), features)
    places = np.arange(0, span - features + 1, spacing or features)[:, None] + np.arange(features)
    return session.store.group(name, int(places.max()) + 1), places


def _frames(session: Session, columns: list[Column], words: Words) -> range:
    length = min(column.total for column in columns)
    if not length:
        raise InputError("a series has no values yet; fill it with TRAJECTORY or READ")
    begin, stop = words.integer("BEGI", 1, least=1), words.integer("STOP", length, least=1)
    if stop > length:
        session.warn(f"STOP {stop} is beyond the series, and is taken as {length}")
    if not (frames := range(begin - 1, min(stop, length))):
        raise InputError(f"no frame lies from BEGIN to STOP; the series have 1 to {length}")
    return frames


def _initial_centres(path: Path, features: int) -> Array:
    table = read_table(path)
    versions = [line for line in table.comments if line.startswith(_FORMAT[:-1])]
    if versions and versions[0].strip() != _FORMAT:
        raise InputError(f"{path} has a later format than this pyclust reads; upgrade pyclust")
    centres = table.values[:, len(_STATISTICS) :] if versions else table.values
    if centres.shape[1] != features:
        raise InputError(f"{path} has centres of {centres.shape[1]} features, not {features}")
    return centres


def cluster(session: Session, words: Words) -> None:
    from ...job import Job
    from ...methods import ART2

    columns, places = _layout(session, words.take("the first series"), words)
    frames, features = _frames(session, columns, words), places.shape[1]
    if (radius := words.real("RADI")) is None:
        raise InputError("RADIUS is missing")
    summary, members, start = (_unit(session, words, name) for name in ("UNIC", "UNIM", "UNII"))
    method = ART2(
        radius,
        max_clusters=words.integer("MAXC", 50, least=1),
        max_iter=words.integer("MAXI", 20, least=1),
        tolerance=words.real("MAXE", 0.001),
        centres=None if start is None else _initial_centres(start.file(), features),
    )
    period = 360 if words.flag("ANGL") else 0
    words.finish()
    table = np.array([column.values[frames.start : frames.stop] for column in columns]).T
    patterns = Series(table[:, places].reshape(-1, features), period=period)
    say(f"Clustering {counted(len(patterns), 'pattern')} of {counted(features, 'feature')}")
    job = Job(patterns)
    with job.resources.working():
        outcome = job.run(method)
    details, labels = outcome.details, outcome.labels
    ending = "converged" if details["converged"] else "not converged"
    passes = counted(int(details["iterations"]), "iteration")
    say(verdict := f"{counted(outcome.n_clusters, 'cluster')}, {ending} after {passes}")
    distances = details["distance"].astype(np.float64) / np.sqrt(features)
    notes = f"# {len(patterns)} patterns of {features} features, radius {radius:g}: {verdict}"
    (summary or session.units[OUTPUT]).write(_summary(notes, labels, distances, details))
    if members is not None:
        first = session.store.columns.index(columns[0]) if columns[0].name != "CORR" else 0
        times = np.repeat(np.arange(frames.start, frames.stop) + 1, len(places))
        rows = [labels + 1, times, np.tile(first + places[:, 0] + 1, len(frames)), distances]
        members.write(format_rows(rows, " %7d %9d %7d %14.6f\n"))


def _summary(notes: str, labels: Array, distances: Array, details: dict[str, Array]) -> bytes:
    sizes, centres = np.bincount(labels), details["centre_points"]
    farthest = np.zeros(len(sizes))
    np.maximum.at(farthest, labels, distances)
    spread = np.sqrt(np.bincount(labels, distances**2) / sizes)
    rows = [
        np.arange(len(sizes)) + 1,
        sizes,
        details["within_radius"],
        spread,
        farthest,
        *centres.T,
    ]
    names = [*_STATISTICS, *(f"Centre{at + 1}" for at in range(centres.shape[1]))]
    heading = "#{:>7} {:>9} {:>10}".format(*names) + "".join(f" {name:>14}" for name in names[3:])
    body = format_rows(rows, " %7d %9d %10d" + " %14.6f" * (len(rows) - 3) + "\n")
    return f"{_FORMAT}\n{notes}\n{heading}\n".encode() + body
