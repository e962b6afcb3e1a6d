"""`pyclust cluster`."""

from __future__ import annotations

import argparse
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .. import choose
from ..api import Plan
from ..checks import counted
from ..console import say, say_facts
from ..errors import InputError
from ..io.store import FILE_NAME
from ..job import RESTORE_RULES, Job
from ..parser import Parser, count
from ..report.folder import OutputFolder, write_result
from ..report.tables import Table
from ..result.clustering import Clustering
from ..result.statistics import REPRESENTATIVE_RULES
from ..result.structures import reference_dists
from . import options
from .extras import EXTRAS, Extras, check_extras
from .method_flags import add_method, in_flags, make_method
from .metric_flags import atoms_of, make_job
from .reading import input_files

if TYPE_CHECKING:
    from ..checks import Array

_SHOWN_ROWS = 10
_SHOWN_COLUMNS = (
    "cluster",
    "size",
    "fraction",
    "mean_distance",
    "silhouette",
    "representative",
    "file",
    "frame",
    "time",
    "name",
)
_FORMATS = ("xtc", "trr", "dcd", "nc", "mdcrd", "pdb", "gro", "g96", "mol2")


def parser() -> Parser:
    parser = Parser(
        "cluster",
        "TRAJ... --top FILE [options]",
        "Cluster frames, and write their labels, a summary and the representative structures.",
    )
    options.add_inputs(parser)
    options.add_metric(parser)
    add_method(parser).add_argument(
        "--restart", metavar="DIR", help="go on from the labels of this result"
    )
    add = options.add_sieve(parser).add_argument
    add(
        "--restore",
        choices=_hyphenated(RESTORE_RULES),
        help="when a frame that was sieved out joins the cluster with the closest centroid",
    )
    add(
        "--restore-cutoff",
        type=options.distance,
        metavar="D",
        help="what counts as near (default: the method's cutoff)",
    )
    add = options.add_output(parser, "clusters").add_argument
    add(
        "--representative",
        choices=_hyphenated(REPRESENTATIVE_RULES),
        default="cumulative",
        help="the member nearest to the others in sum (default), or to the centroid",
    )
    add(
        "--representatives",
        type=count,
        metavar="N",
        help="write the N best frames of each cluster",
    )
    add("--write-select", metavar="S", help="the atoms to write (default: all)")
    add("--superpose", action="store_true", help="superpose the structures that are written")
    add(
        "--reference",
        action="append",
        metavar="FILE",
        help="a structure to name clusters after; may be repeated",
    )
    add(
        "--reference-cutoff",
        type=options.distance,
        metavar="D",
        help="how near it must be (default: 1)",
    )
    add(
        "--also",
        type=options.Names(list(EXTRAS)),
        action="extend",
        default=[],
        metavar="LIST",
        help=f"more files: {', '.join(EXTRAS)}",
    )
    add(
        "--members-format",
        choices=_FORMATS,
        metavar="EXT",
        help=f"{', '.join(_FORMATS)} (default: xtc)",
    )
    add(
        "--split",
        type=options.whole_numbers,
        metavar="N,...",
        help="count populations between these frames, not for each run",
    )
    add(
        "--window",
        type=count,
        metavar="N",
        help="frames in a row of convergence and windows (default: a hundredth)",
    )
    add("--no-report", action="store_true", help="do not write report.html")
    add("--exact", action="store_true", help="never estimate a statistic from a sample")
    options.add_resources(parser, searches=True)
    return parser


def main(argv: list[str]) -> None:
    options.run(parser(), argv, _cluster)


def _cluster(args: argparse.Namespace) -> None:
    folder = OutputFolder(args.output, args.overwrite)
    folder.protect(*input_files(args))
    job = make_job(args)
    with job.resources.working():
        with in_flags():
            method = make_method(args, job.measure.unit)
            plan = _plan(args, job, method)
        check_extras(args, job)
        structures = _structure_options(args, job)
        naming = _naming_options(args, job)
        say_facts(job.describe(method))
        _ = job.dist
        say_repairs(job.data.trajectory)
        with in_flags():
            method, reason = choose.complete(job, method)
            say_facts(("Method", line) for line in (f"{args.method}: {method}", reason) if line)
            result = plan.run(method, reason)
        result._parameters["columns"] = args.columns
        summary = _summary(result, naming)
        with folder.draft() as draft:
            _write(result, summary, draft, args, structures)
            written = _listed(draft)
    _say_result(result, summary)
    say(f"\nWrote {written} to {folder.path}/")


def say_repairs(trajectory: Any) -> None:
    repairs = [] if trajectory is None else trajectory.repairs()
    say_facts(("Box", f"{line} (--no-pbc turns this off)") for line in repairs)


def _hyphenated(words: tuple[str, ...]) -> list[str]:
    return [word.replace("_", "-") for word in words]


def _plan(args: argparse.Namespace, job: Job, method: Any) -> Plan:
    cutoff = args.restore_cutoff
    return Plan(
        job,
        method,
        args.restore and args.restore.replace("-", "_"),
        cutoff and cutoff.in_unit(job.measure.unit, "--restore-cutoff"),
        args.representative.replace("-", "_"),
        args.restart and Clustering.load(args.restart),
        args.exact,
    )


def _structure_options(args: argparse.Namespace, job: Job) -> dict[str, Any]:
    select = atoms_of(args.write_select, args, job.data)
    if select is not None and job.data.trajectory is not None:
        select = job.data.trajectory.select(select)
    return {"select": select, "superpose": args.superpose}


def _naming_options(args: argparse.Namespace, job: Job) -> dict[str, Any]:
    if not args.reference:
        options.refuse(args, "reference_cutoff", "needs --reference")
        return {}
    trajectory, cutoff = job.data.trajectory, args.reference_cutoff or options.Distance(1.0)
    reference_dists(job.measure, args.reference, trajectory and trajectory.topology)
    if not cutoff.value:
        raise InputError("--reference-cutoff must be above 0")
    return {
        "references": args.reference,
        "cutoff": cutoff.in_unit(job.measure.unit, "--reference-cutoff"),
    }


def _summary(result: Clustering, naming: dict[str, Any]) -> Table:
    summary = result.summary()
    if naming:
        found = result.match_references(**naming)
        added: dict[str, Array] = {
            "name": found["name"],
            "reference": found["nearest"],
            "reference_distance": found["distance"],
        }
        summary.update(added)
        result._arrays.update({f"references/{name}": column for name, column in added.items()})
    return summary


def _write(
    result: Clustering,
    summary: Table,
    folder: Path,
    args: argparse.Namespace,
    structures: dict[str, Any],
) -> None:
    each = min(args.representatives or 1, int(result.sizes.max(initial=1)))
    write_result(result, folder, summary, report=not args.no_report, count=each, **structures)
    if result._measure.parts:
        result.shares().to_csv(folder / "shares.csv")
    extras = Extras(result, args, folder, structures)
    for name in dict.fromkeys(args.also):
        EXTRAS[name](extras)


def _listed(folder: Path) -> str:
    names = {"members-*" if f.name.startswith("members-") else f.name for f in folder.iterdir()}
    return ", ".join([*sorted(names - {FILE_NAME}), FILE_NAME])


def _say_result(result: Clustering, summary: Table) -> None:
    total = len(result.labels)
    noise = total - int(result.sizes.sum())
    left_out = f", and {counted(noise, 'frame')} of noise ({noise / total:.1%})" if noise else ""
    say(f"\n{counted(result.n_clusters, 'cluster')}{left_out}")
    if not result.n_clusters:
        say("Every frame is noise: try a larger cutoff, or fewer neighbours.")
        return
    shown = Table({name: summary[name] for name in _SHOWN_COLUMNS if name in summary})
    shown.estimated = summary.estimated
    say(shown._text(_SHOWN_ROWS))
    scores, silhouette = result.scores, result.silhouette()
    values = (
        ("silhouette", silhouette.mean, silhouette.estimated),
        ("Davies-Bouldin", scores.davies_bouldin, scores.estimated),
        ("pseudo-F", scores.pseudo_f, scores.estimated),
        ("SSR/SST", scores.explained, scores.estimated),
    )
    words = [
        f"{name} {'~' * rough}{value:.{0 if abs(value) >= 1000 else 3}f}"
        for name, value, rough in values
        if not math.isnan(value)
    ]
    if words:
        say(f"\nScores   {', '.join(words)}")
    if result._measure.parts:
        say(f"\n{result.shares()}")
