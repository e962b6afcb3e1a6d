"""`pyclust assign`."""

from __future__ import annotations

import argparse
from pathlib import Path

import numpy as np

from ..checks import counted
from ..console import say, say_facts
from ..data import Data
from ..errors import InputError
from ..io.store import FILE_NAME
from ..io.topology import Topology
from ..parser import Parser
from ..report.folder import OutputFolder
from ..report.tables import Table, write_frames_csv
from ..resources import Resources
from ..result.assignment import Assignment, assign, require_points
from ..result.clustering import Clustering
from . import options
from .cluster import say_repairs
from .reading import input_files, read_data

_SHOWN_ROWS = 10


def parser() -> Parser:
    parser = Parser(
        "assign",
        "DIR TRAJ... [options]",
        "Put new frames into the clusters of a stored result. The original trajectories are not "
        "needed, nor is --top if the atoms are the same.",
    )
    parser.add_argument("result", metavar="DIR", help="the folder that pyclust cluster wrote")
    options.add_inputs(parser)
    options.add_output(parser, "assigned")
    options.add_resources(parser)
    return parser


def main(argv: list[str]) -> None:
    args = parser().read(argv)
    resources = options.make_resources(args)
    result = Clustering.load(args.result)
    require_points(result)
    folder = OutputFolder(args.output, args.overwrite, stem="assigned")
    folder.protect(args.result, Path(args.result) / FILE_NAME, *input_files(args))
    data = _read(args, result, resources)
    stored = f"{args.result}: {counted(result.n_clusters, 'cluster')} by {result.method}"
    say_facts([("Result", stored), *(("Metric", line) for line in result._measure.lines)])
    say_facts(("Input", line) for line in data.describe())
    with resources.working():
        found = assign(result, data, resources)
    say_repairs(data.trajectory)
    summary = _summary(result, found)
    with folder.draft() as draft:
        write_frames_csv(
            draft / "labels.csv", data.origin, cluster=found.labels, distance=found.distances
        )
        summary.to_csv(draft / "summary.csv")
    noise = int(np.count_nonzero(found.labels < 0))
    say(f"\n{counted(len(data) - noise, 'frame')} in clusters, and {noise:,} that fit none")
    say(summary._text(_SHOWN_ROWS))
    say(f"\nWrote labels.csv, summary.csv to {folder.path}/")


def _read(args: argparse.Namespace, result: Clustering, resources: Resources) -> Data:
    measure = result._measure
    tables = measure.on_atoms() is None and not args.top
    if all("atoms" in part.arrays for part in measure.parts or [measure]):
        options.refuse(args, "features", "has no use here, as these clusters come from coordinates")
    elif args.columns is None:
        args.columns = result._parameters.get("columns")
    top = None if args.top or (tables and not args.features) else _stored_topology(args, result)
    return read_data(args, resources, tables, top, result._parameters["pbc"])


def _stored_topology(args: argparse.Namespace, result: Clustering) -> Topology | None:
    """That of the clustering, unless the files name their own atoms."""
    from ..io.loading import load

    try:
        if load(args.files[:1]).topology.named:
            return None
    except InputError:
        pass  # Some formats cannot be opened without a topology. Other faults show again with one.
    return result._topology


def _summary(result: Clustering, found: Assignment) -> Table:
    fits = found.labels >= 0
    sizes = np.bincount(found.labels[fits], minlength=result.n_clusters)
    sums = np.bincount(found.labels[fits], found.distances[fits], result.n_clusters)
    return Table(
        cluster=np.arange(result.n_clusters),
        size=sizes,
        fraction=sizes / len(fits),
        original_fraction=result.sizes / len(result.labels),
        centroid_distance=sums / np.where(sizes > 0, sizes, np.nan),
    )
