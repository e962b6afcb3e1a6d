"""cpptraj's four algorithms: their keywords, their line in the info file, and their own files."""

import sys
from abc import ABC, abstractmethod
from pathlib import Path
from typing import ClassVar

import numpy as np

from ....checks import Array
from ....errors import InputError
from ....io.tables import write_table
from ....job import Job
from ....methods import DBSCAN, DensityPeaks, Hierarchical, KMeans, Method, Outcome, k_distances
from ..arguments import (
    Arguments,
    Grammar,
    choice,
    count,
    flags,
    integer,
    keyed,
    number,
    positive,
    ranges,
)
from ..datafiles import DataFile
from ..sets import Axis, Matrix

_LINKAGES = {"linkage": "single", "averagelinkage": "average", "complete": "complete"}
_DEFAULT_CLUSTERS = 10


def seed_of(args: Arguments, key: str) -> int:
    """Where cpptraj would ask the clock, the seed is 1."""
    seed: int = args.get(key, -1)
    return 1 if seed < 0 else seed


class Algorithm(ABC):
    GRAMMAR: ClassVar[Grammar]
    BY_DENSITY: ClassVar[bool] = False

    method: Method
    description: str
    linkage = "centroid"  # what the distance between two clusters is

    def __init__(self, args: Arguments) -> None:
        self.args = args

    @abstractmethod
    def run(self, job: Job, initial: Array | None) -> Outcome | None:
        """Cluster, and write the algorithm's own files. None means that only those were wanted."""


class HierAgglo(Algorithm):
    GRAMMAR: ClassVar[Grammar] = {
        **flags(" ".join(_LINKAGES)),
        **keyed("epsilonplot"),
        "epsilon": (number,),
        "clusters": (count,),
    }

    def __init__(self, args: Arguments) -> None:
        super().__init__(args)
        self.linkage, epsilon = (
            _LINKAGES[args.which(_LINKAGES, "averagelinkage")],
            args.get("epsilon"),
        )
        self._clusters = args.get("clusters", _DEFAULT_CLUSTERS if epsilon is None else 1)
        self.method = Hierarchical(self._clusters, epsilon, self.linkage, variant="cpptraj")
        self.description = (
            f"HierAgglo linkage {self.linkage}-linkage nclusters {self._clusters} "
            f"epsilon {sys.float_info.max if epsilon is None else epsilon:g}"
        )

    def run(self, job: Job, initial: Array | None) -> Outcome:
        # cpptraj makes one merge before it first looks at the count.
        most = max(1, len(job) - 1)
        outcome = job.run(self.method._with(n_clusters=min(self._clusters, most)), initial)
        if "epsilonplot" in self.args:
            heights = outcome.details["heights"]
            start = len(heights) + 1
            stopped = outcome.n_clusters > self._clusters
            shown = heights[: start - outcome.n_clusters + stopped]
            columns = [shown, start - np.arange(len(shown))]
            write_table(
                self.args["epsilonplot"],
                columns,
                "%12g %12d\n",
                header=f"{'#Epsilon':12} {'Nclusters':>12}\n",
            )
        return outcome


class Kmeans(Algorithm):
    GRAMMAR: ClassVar[Grammar] = {
        **keyed("clusters maxit", count),
        **flags("randompoint"),
        "kseed": (integer,),
    }

    def __init__(self, args: Arguments) -> None:
        super().__init__(args)
        clusters, passes, shuffle = args["clusters"], args.get("maxit", 100), "randompoint" in args
        seed = seed_of(args, "kseed")
        self.method = KMeans(clusters, seed, max_iter=passes, variant="cpptraj", shuffle=shuffle)
        self.description = f"Kmeans nclusters {clusters} maxit {passes}"

    def run(self, job: Job, initial: Array | None) -> Outcome:
        return job.run(self.method, initial)


class Dbscan(Algorithm):
    GRAMMAR: ClassVar[Grammar] = {
        "minpoints": (count,),
        "epsilon": (positive,),
        "kdist": (ranges,),
        **keyed("kfile"),
    }
    BY_DENSITY = True

    def __init__(self, args: Arguments) -> None:
        super().__init__(args)
        self.method = DBSCAN(variant="cpptraj")
        if "kdist" not in args:
            self.method.set_params(cutoff=args["epsilon"], min_neighbors=args["minpoints"])
            self.description = (
                f"DBSCAN minpoints {args['minpoints']} epsilon {args['epsilon']:g} "
                f"sieveToCentroid {'sievetoframe' not in args:d}"
            )

    def run(self, job: Job, initial: Array | None) -> Outcome | None:
        if "kdist" not in self.args:
            return job.run(self.method, initial)
        ks = self.args["kdist"]
        curves = k_distances(job.pairs, ks.tolist())
        if len(ks) == 1:
            header = f"#Point   {ks[0]}-dist      \n"
            write_table(
                self._path("Kdist", f"{ks[0]}.dat"),
                [np.arange(len(job)), curves[0]],
                "%8d %12.4f\n",
                header=header,
            )
            return None
        matrix = Matrix(
            "Kmatrix",
            x=Axis(""),
            shape=(len(ks), len(job)),
            block=lambda rows, columns: curves[rows, columns],
        )
        DataFile(self._path("Kmatrix", "gnu"), [matrix], {"usemap": True}).write()
        header = f"{'#Kval':12} {'MaxD':>12} {'MinD':>12}\n"
        write_table(
            self._path("Kmatrix", "max.dat"),
            [ks, curves[:, 0], curves[:, -1]],
            "%12d %12g %12g\n",
            header=header,
        )
        return None

    def _path(self, stem: str, rest: str) -> str:
        """`kfile` is a folder if there is one of that name, and otherwise replaces the stem."""
        given = self.args.get("kfile", ".")
        return str(Path(given, f"{stem}.{rest}")) if Path(given).is_dir() else f"{given}.{rest}"


class Dpeaks(Algorithm):
    GRAMMAR: ClassVar[Grammar] = {
        "epsilon": (positive,),
        "choosepoints": (choice(["manual", "auto"]),),
        **keyed("distancecut densitycut", number),
        **keyed("dvdfile runavg deltafile"),
        **flags("noise gauss"),
    }
    BY_DENSITY = True

    def __init__(self, args: Arguments) -> None:
        super().__init__(args)
        self._choice = args.get("choosepoints")
        density = "gaussian" if "gauss" in args else "count"
        self.method = DensityPeaks(
            args["epsilon"], density=density, noise="noise" in args, variant="cpptraj"
        )
        if self._choice == "manual":
            self.method.set_params(min_distance=args["distancecut"], min_density=args["densitycut"])
        elif self._choice is None:
            self.method.set_params(min_distance=np.inf)
        self.description = f"DPeaks epsilon {args['epsilon']:g}"

    def run(self, job: Job, initial: Array | None) -> Outcome | None:
        if initial is not None:
            raise InputError("dpeaks cannot go on from earlier clusters; leave readinfo out")
        outcome = job.run(self.method)
        found, frames = outcome.details, job.sieve.frames + 1
        order = np.argsort(found["density"], kind="stable")
        if path := self.args.get("dvdfile", None if self._choice else "DensityVsDistance.dat"):
            places = np.append(np.argsort(order), -1)
            columns = [found["density"][order], found["distance"][order], frames[order]]
            columns += [np.arange(len(order)), places[found["denser"][order]]]
            header = f"{'#Density':10} {'Distance':>10} Frame {'Idx':>10} {'Neighbor':>10}\n"
            write_table(path, columns, '%-10g %10g "%d" %10d %10d\n', header=header)
        if self._choice == "auto":
            self._write_choice(found, order, frames)
        return outcome if self._choice else None

    def _write_choice(self, found: dict[str, Array], order: Array, frames: Array) -> None:
        if "runavg" in self.args:
            columns = [found["levels"], found["running_average"], found["weighted_average"]]
            write_table(self.args["runavg"], columns, "%g %g %g\n")
        if "deltafile" in self.args:
            above = order[found["excess"][order] > 0]
            excess, distance = found["excess"][above], found["distance"][above]
            columns = [found["density"][above], excess, frames[above], distance, distance - excess]
            mean = excess.mean() if len(above) else 0
            footer = f"#DeltaAvg= {mean:g}  DeltaSD= {found['threshold']:g}\n"
            write_table(
                self.args["deltafile"], columns, "%8g %8.3f %8d %8.3f %8.3f\n", footer=footer
            )


ALGORITHMS: dict[str, type[Algorithm]] = {
    "hieragglo": HierAgglo,
    "dbscan": Dbscan,
    "kmeans": Kmeans,
    "means": Kmeans,
    "dpeaks": Dpeaks,
}
