"""From the metric flags to a metric, and with the input flags to a job."""

from __future__ import annotations

import argparse
from typing import Any

from ..data import Data
from ..errors import InputError
from ..job import Job
from ..metrics import DME, RMSD, Combined, Dihedrals, Euclidean, Manhattan, Metric
from .options import make_resources, refuse
from .reading import looks_like_tables, read_data

_ON_FEATURES = {"euclidean": Euclidean, "manhattan": Manhattan}
_ON_ATOMS = {"dme": DME, "dihedrals": Dihedrals}

# The flags that have a meaning only for some metrics.
_TAKERS = {
    "select": ("rmsd", "srmsd", "dme", "dihedrals"),
    "fit no_fit mass": ("rmsd", "srmsd"),
    "weights periods features": ("euclidean", "manhattan"),
}


def make_job(args: argparse.Namespace) -> Job:
    """Open the inputs and select atoms. No frame is read."""
    resources = make_resources(args)
    if args.sieve == 1:
        refuse(args, "sieve_seed restore restore_cutoff", "needs --sieve")
    names = _metric_names(args)
    on_features = bool(names) and all(name in _ON_FEATURES for name in names)
    if on_features and args.top and not args.features:
        raise InputError(
            f"{names[0]} measures features; give them with --features, or take --metric rmsd"
        )
    data = read_data(args, resources, tables=on_features)
    metrics = [_metric(name, args, data) for name in names]
    if len(metrics) > 1:
        metrics = [Combined(metrics, args.part_weights, args.norm or "euclidean")]
    metric = metrics[0] if metrics else None
    return Job(data, metric, sieve=args.sieve, sieve_seed=args.sieve_seed, resources=resources)


def _metric_names(args: argparse.Namespace) -> list[str]:
    names = args.metric or ["euclidean" if args.features or looks_like_tables(args) else "rmsd"]
    if args.matrix:
        refuse(
            args,
            "metric " + " ".join(_TAKERS),
            "does not go with --matrix, which holds the distances",
        )
        names = []
    elif args.files or args.features:
        for flags, takers in _TAKERS.items():
            if not set(names) & set(takers):
                refuse(args, flags, f"applies to --metric {' or '.join(takers)}, not to {names[0]}")
    if len(names) < 2:
        refuse(args, "part_weights norm", "needs several metrics, as in --metric rmsd,dihedrals")
    if args.no_fit:
        refuse(args, "fit", "does not go with --no-fit; give one of them")
    if not (args.select or args.fit or getattr(args, "write_select", None)):
        refuse(args, "index", "needs --select or --fit to name one of its groups")
    return names


def _metric(name: str, args: argparse.Namespace, data: Data) -> Metric:
    if name in _ON_FEATURES:
        if data.values is None:
            raise InputError(f"{name} measures features; give them with --features")
        weights, periods = (v[0] if v and len(v) == 1 else v for v in (args.weights, args.periods))
        return _ON_FEATURES[name](weights, periods)
    select = atoms_of(args.select, args, data)
    if name in _ON_ATOMS:
        return _ON_ATOMS[name](select)
    fit = not args.no_fit if args.fit is None else atoms_of(args.fit, args, data)
    return RMSD(select, fit, args.mass, symmetry=name == "srmsd")


def atoms_of(selection: str | None, args: argparse.Namespace, data: Data) -> Any:
    """A selection as it is or, under --index, the atoms of the group that it names."""
    if selection is None or args.index is None or data.trajectory is None:
        return selection
    from ..select.groups import find_group, read_index

    return find_group(read_index(args.index, data.trajectory.topology.n_atoms), selection).atoms
