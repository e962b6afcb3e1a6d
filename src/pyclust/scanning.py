"""pyclust.scan."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _core, choose
from .checks import Indices
from .errors import InputError
from .grading import Sample, best
from .job import Job
from .methods import Gromos, Method
from .report.of_scan import of_scan
from .report.tables import Table
from .resources import Progress, Resources

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from matplotlib.axes import Axes

    from .io.atomic import PathLike
    from .matrix import ClusterMatrix
    from .metrics import Metric

MOST_SETTINGS = 1000

_SETTINGS = 20  # that are tried if none are given
_DENSITY_SHARES = (0.002, 0.3)  # of all pairs within the least and the largest radius
_USUAL = {"hdbscan": "min_cluster_size", "jarvis-patrick": "n_neighbors", "free-energy": "radius"}
_SAMPLED = ("score", "silhouette", "davies_bouldin", "pseudo_f")


@dataclass(frozen=True, eq=False, repr=False)
class Scan:
    """What each value of a parameter gave, and the one to take.

    Attributes
    ----------
    parameter : str
        The one that was scanned.
    table : dict of arrays
        A row for each value, rising: its ``clusters``; the ``major`` ones, of at least 1% of the
        frames, and the share of frames ``covered`` by them; the shares of the ``largest`` and of
        ``noise``; the ``score``, which is the mean silhouette among the major clusters with 0 for
        all other frames; and ``silhouette``, ``davies_bouldin`` and ``pseudo_f``. The table's
        ``estimated`` names the columns that come from a sample.
    method
        The method with the recommended value, for `pyclust.cluster`.
    reason : str
        Why that value.
    """

    parameter: str
    table: Table
    method: Method
    reason: str
    _unit: str

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the table on a matplotlib axis, or else on a new figure, and return the axis."""
        from .report.axes import draw

        return draw(of_scan(self), ax)

    def __repr__(self) -> str:
        return f"{self.table._text(self.table.n_rows)}\n\nRecommended: {self.reason}"

    def _repr_html_(self) -> str:
        from .report.markup import text

        return f"{self.table._repr_html_(self.table.n_rows)}<p>Recommended: {text(self.reason)}</p>"


def scan(
    data: object,
    method: Method | None = None,
    *,
    metric: Metric | None = None,
    sieve: int = 1,
    sieve_seed: int | None = None,
    matrix: ClusterMatrix | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    scratch: PathLike | None = None,
    checkpoint: PathLike | None = None,
    executor: Executor | None = None,
    progress: Progress = True,
    **values: Iterable[float],
) -> Scan:
    """Cluster at many values of one parameter, sharing the work, and recommend one.

    Name the parameter with its values, as in ``n_clusters=range(2, 20)``. Without one, up to twenty
    values of the method's main parameter are tried. The other options are those of `cluster`, but
    frames that a sieve leaves out are not restored.
    """
    method = Gromos() if method is None else method
    if not isinstance(method, Method):
        raise InputError(f"method must be one such as pyclust.Gromos(), not {method!r}")
    resources = Resources(
        threads, memory, progress, scratch=scratch, checkpoint=checkpoint, executor=executor
    )
    job = Job(data, metric, sieve=sieve, sieve_seed=sieve_seed, matrix=matrix, resources=resources)
    plan = ScanPlan(job, method, values)
    with resources.working():
        return plan.run()


class ScanPlan:
    """The settings of a scan, checked before any frame is read."""

    def __init__(self, job: Job, method: Method, given: dict[str, Any]) -> None:
        if len(given) > 1:
            raise InputError(f"scan one parameter at a time, not {' and '.join(given)}")
        self.job, self.method = job, method
        self.name = next(iter(given), None) or _main_parameter(method)
        self.values = _values(method, self.name, given[self.name]) if given else []
        for value in self.values:
            job.check(method._with(**{self.name: value}))
        if not self.values:
            job.check(method)

    def run(self) -> Scan:
        job, name = self.job, self.name
        sample = Sample(job)
        values = self.values or _usual_values(self.method, name, sample, len(job))
        method, choice = choose.complete(job, self.method._with(**{name: values[0]}))
        grades, scores = [], []
        for outcome in method._sweep(job.pairs, name, values):
            grades.append(sample.grade(outcome.labels))
            scores.append(_scores(job, sample, outcome.labels))
        job.release()
        table = Table({name: np.array(values)})
        for column in ("clusters", "major", "covered", "largest", "noise", "score"):
            table[column] = np.array([getattr(grade, column) for grade in grades])
        table.update(zip(_SAMPLED[1:], np.transpose(scores), strict=True))
        table.estimated = _SAMPLED if len(sample.rows) < len(job) else ()
        chosen, verdict = best(grades, name)
        reason = f"{choose.setting(name, values[chosen], job)}: {verdict}"
        at_end = chosen in (0, len(values) - 1) and (name, values[chosen]) != ("n_clusters", 2)
        if len(values) > 2 and at_end and not grades[chosen].distinct:
            reason += "; it is at an end of the range, so look beyond"
        reason += f" (for all settings, pyclust {choice})" if choice else ""
        return Scan(name, table, method._with(**{name: values[chosen]}), reason, job.measure.unit)


def _main_parameter(method: Method) -> str:
    name = _USUAL.get(method._name) or method._CHOSEN
    assert name is not None
    if method.get_params()[name] is not None and method._name != "jarvis-patrick":
        raise InputError(
            f"{name} has one value, so there is nothing to scan; give several, or none"
        )
    return name


def _values(method: Method, name: str, given: Any) -> list[Any]:
    numeric = [key for key in method.get_params() if Method._TYPES.get(key) in (int, float)]
    if name not in numeric:
        raise InputError(f"{method._name} cannot scan {name}; it can scan {', '.join(numeric)}")
    if isinstance(given, str) or not np.iterable(given):
        raise InputError(f"{name} must be the values to try, such as a list, not {given!r}")
    values = [value for _, value in zip(range(MOST_SETTINGS + 1), given, strict=False)]
    if not 0 < len(values) <= MOST_SETTINGS:
        raise InputError(f"{name} must have from 1 to {MOST_SETTINGS:,} values to try")
    for value in values:
        if value is None:
            raise InputError(f"{name} must be numbers to try, not None")
        method._with(**{name: value})._check()
    return sorted(set(map(Method._TYPES[name], values)))


def _usual_values(method: Method, name: str, sample: Sample, frames: int) -> list[Any]:
    if name == "n_clusters":
        return list(range(min(2, frames), min(_SETTINGS + 1, frames) + 1))
    if method._name in ("gromos", "art2"):
        return choose.distances(sample, _SETTINGS)
    if Method._TYPES[name] is float:
        return choose.distances(sample, _SETTINGS, _DENSITY_SHARES)
    if name == "n_neighbors":
        least = max(method.get_params()["n_shared"], 1) + 1
        counts = np.geomspace(least, 10 * least, _SETTINGS // 2)
    else:
        counts = np.geomspace(5, max(5, frames / 10), _SETTINGS // 2)
    return sorted({round(count) for count in counts.tolist()})


def _scores(job: Job, sample: Sample, labels: Indices) -> tuple[float, float, float]:
    """The usual scores, from the sample's frames."""
    sampled = np.full(len(job.data), -1)
    sampled[sample.pairs.frames] = labels[sample.rows]
    found = _core.summary.ClusterList(sample.pairs, sampled, "given").scores()
    pseudo_f, sizes = found.pseudo_f, np.bincount(labels + 1)[1:]
    if len(sample.rows) < len(labels) and 0 < found.explained < 1:  # it grows with the frames
        odds = found.explained / (1 - found.explained)
        pseudo_f = odds * (sizes.sum() - len(sizes)) / (len(sizes) - 1)
    return sample.silhouette(labels[sample.rows]).overall, found.davies_bouldin, pseudo_f
