"""`cluster`, from its keywords to its data sets and files."""

from pathlib import Path

import numpy as np

from .... import _core
from ....checks import Array, counted
from ....errors import InputError
from ....io.trajectory import Trajectory
from ....job import Job
from ..arguments import Arguments, choice, count, flags, keyed, listed, positive
from ..datafiles import FILE_OPTIONS
from ..session import Analysis, Session, warn
from ..sets import Axis, Reference, Series
from . import distances, reports, structures
from .algorithms import ALGORITHMS
from .found import BEST_RULES, LAST_COLOUR, RESTORE_RULES, Found

_GRAMMAR = {
    **flags(" ".join([*ALGORITHMS, *RESTORE_RULES])),
    **flags("readinfo readtxt includesieveincalc includesieved_cdist"),
    **flags("gracecolor noinfo normpop normframe lifetime drawgraph drawgraph3d"),
    **keyed("infofile cnvtset out info summary summarysplit summaryhalf"),
    **keyed("clustersvtime cpopvtime sil"),
    **keyed("savenreps cvtwindow draw_maxit", count),
    **keyed("repsilon draw_tol", positive),
    "bestrep": (choice(BEST_RULES),),
    "silidx": (choice(["idx", "frm"]),),
    "splitframe": (listed(count),),
}
_OF_ALGORITHMS = {key: each for kind in ALGORITHMS.values() for key, each in kind.GRAMMAR.items()}
_FILES = (
    "out", "info", "summary", "summarysplit", "summaryhalf", "clustersvtime", "cpopvtime", "sil",
    "metricstats", "epsilonplot", "dvdfile", "runavg", "deltafile", "pairdistfile",
    *structures.OUTPUTS,
)  # fmt: skip
_GRAPHS = {"drawgraph": 2, "drawgraph3d": 3}


class Cluster(Analysis):
    def __init__(self, args: Arguments) -> None:
        super().__init__(args)
        args.read(_GRAMMAR, _OF_ALGORITHMS, distances.GRAMMAR, structures.GRAMMAR, FILE_OPTIONS)
        self._distances = distances.Distances(args)
        self._name = args.name()
        args.finish()
        word = args.which(ALGORITHMS, "hieragglo")
        args.refuse(
            [key for key in _OF_ALGORITHMS if key not in ALGORITHMS[word].GRAMMAR],
            f"does not go with {word}",
        )
        self._algorithm = ALGORITHMS[word](args)
        self._algorithm.method._check()
        self._check(args)

    def _check(self, args: Arguments) -> None:
        for exclusive in (["normpop", "normframe"], _GRAPHS, ["summarysplit", "summaryhalf"]):
            args.which(exclusive)
        rule = args.which(RESTORE_RULES, "closestcentroid")
        if rule != "closestcentroid" and not self._algorithm.BY_DENSITY and "repsilon" not in args:
            raise InputError(f"{rule} needs repsilon, as this algorithm has no distance of its own")
        if "clustersvtime" in args and args.get("cvtwindow", 0) < 2:
            raise InputError("clustersvtime needs a cvtwindow of 2 or more frames")
        if bool(args.which(["readinfo", "readtxt"])) != bool(args.which(["infofile", "cnvtset"])):
            raise InputError(
                "to go on from earlier clusters, give readinfo with infofile or cnvtset"
            )

    def prepare(self, session: Session) -> None:
        args, sets = self.args, session.sets
        for doubt in args.doubts():
            warn(doubt)
        self._distances.find_inputs(session)
        cache_name, name = sets.default_name("CMATRIX"), self._name or sets.default_name("CLUSTER")
        self._earlier = sets.select(Series, args["cnvtset"])[0] if "cnvtset" in args else None
        self._labels = sets.add(Series(name))
        # As in cpptraj, options such as xlabel go to the first of these files alone.
        styled = [key for key in ("cpopvtime", "clustersvtime", "out") if key in args][:1]
        for key in styled:
            session.files.attach(args[key], None, args)
        session.files.attach(args.get("out"), self._labels)
        self._distances.cache.prepare(session, cache_name)
        if "clustersvtime" in args:
            self._seen = sets.add(Series(name, "NCVT"))
            session.files.attach(args["clustersvtime"], self._seen)
            self._seen.x = Axis("Frame", args["cvtwindow"], args["cvtwindow"])
        self._scores = {
            aspect: sets.add(Series(name, aspect)) for aspect in ("DBI", "PSF", "SSRSST")
        }

    def run(self, session: Session) -> None:
        args, initial = self.args, self._initial()
        if "assignrefs" in args and not session.sets.of(Reference):
            raise InputError("assignrefs needs structures; load them with reference")
        for key in _FILES:
            if not (folder := Path(args.get(key, "")).parent).is_dir():
                raise InputError(f"there is no folder {folder} for {key}; make it first")
        job = self._distances.job(session)
        self._announce(session, job)
        if "metricstats" in args:
            self._distances.write_shares(job)
        outcome = self._algorithm.run(job, initial)
        if outcome is None:
            return
        if not outcome.n_clusters:
            return warn(
                f"{args.place}: every frame is noise, so there is nothing to write; raise epsilon"
            )
        found = Found(args, self._algorithm, job, outcome, self._distances.sieve)
        self._fill_sets(session, found)
        self._write(session, found)

    def _initial(self) -> Array | None:
        if self._earlier is not None:
            return self._earlier.values.astype(np.int64)
        return reports.read_info(self.args["infofile"]) if "infofile" in self.args else None

    def _announce(self, session: Session, job: Job) -> None:
        method = self._algorithm.method
        session.say(f"Clustering {self._labels.name} by {method._name}")
        for heading, line in job.describe(method):
            if heading != "Input":
                session.say(f"  {heading:<7} {line}")

    def _fill_sets(self, session: Session, found: Found) -> None:
        args, labels, name = self.args, found.labels, self._labels.name
        self._labels.values = (
            np.minimum(labels + 1, LAST_COLOUR) if "gracecolor" in args else labels
        )
        timeline = _core.summary.Timeline(labels)
        if "clustersvtime" in args:
            self._seen.values = timeline.seen(args["cvtwindow"])
        if "cpopvtime" in args:
            frames = np.arange(len(labels))
            divisors: dict[str, Array | int] = {
                "normpop": found.sizes,
                "normframe": frames[:, None] + 1,
                "": 1,
            }
            divisor = divisors[args.which(["normpop", "normframe"])]
            shares = (timeline.populations(frames, len(found)) / divisor).astype(np.float32)
            for cluster, values in enumerate(shares.T):
                series = Series(name, "Pop", cluster, width=8, precision=3, values=values)
                session.files.attach(args["cpopvtime"], session.sets.add(series))
        for cluster in range(len(found) * ("lifetime" in args)):
            session.sets.add(
                Series(name, "Lifetime", cluster, values=(labels == cluster).astype(np.int8))
            )

    def _write(self, session: Session, found: Found) -> None:
        args = self.args
        if "sil" in args:  # First, as its pass over all pairs also serves the others.
            reports.write_silhouettes(args["sil"], found, args.get("silidx") == "frm")
        for aspect, score in found.scores.items():
            self._scores[aspect].values = np.array([score])
        if "info" in args and "noinfo" not in args:
            reports.write_info(args["info"], found)
        elif "noinfo" not in args:
            session.say("\n".join(reports.info_lines(found, members=False)))
        coordinates, names = self._coordinates(found), None
        if coordinates is not None and "assignrefs" in args:
            names = structures.reference_names(session, found, coordinates, self._distances.mask)
        if "summary" in args:
            reports.write_summary(args["summary"], found, names)
        if key := args.which(["summarysplit", "summaryhalf"]):
            reports.write_split(args[key], found, args.get("splitframe"), names)
        if key := args.which(_GRAPHS):
            reports.write_graph(found, _GRAPHS[key])
        if coordinates is not None:
            structures.write_structures(session, found, coordinates)
        noise = int(np.count_nonzero(found.labels < 0))
        session.say(
            f"Found {counted(len(found), 'cluster')}"
            + f", and {counted(noise, 'frame')} of noise" * (noise > 0)
        )

    def _coordinates(self, found: Found) -> Trajectory | None:
        """The frames for output, if any is asked for."""
        wanted = [key for key in (*structures.OUTPUTS, "assignrefs") if key in self.args]
        source = self._distances.coordinates
        if not wanted:
            return None
        if source is None:
            warn(f"{self.args.place}: with nocoords, {wanted[0]} is left out")
            return None
        if len(source.frames()) != len(found.labels):
            raise InputError(
                f"{wanted[0]} needs the {len(found.labels):,} frames that were clustered, but "
                f"{source} has {len(source):,}"
            )
        return source.frames()
