"""Measures pyclust beside its peers, and prints a table of ratios."""

import argparse
import importlib
import os
import tempfile
from pathlib import Path


def main() -> None:
    here = Path(__file__).parent
    areas = sorted(path.stem for path in here.glob("*.py") if "\ndef run(" in path.read_text())
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("chignolin", type=Path, help="the folder of the chignolin trajectories")
    parser.add_argument("areas", nargs="*", help=f"some of: {', '.join(areas)}")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--quick", action="store_true", help="leave out whatever takes minutes")
    args = parser.parse_intermixed_args()
    if unknown := set(args.areas) - set(areas):
        parser.error(f"no such area: {', '.join(sorted(unknown))}")

    os.environ["OMP_NUM_THREADS"] = str(args.threads)  # before any library starts its threads
    from harness import Bench

    from pyclust import _core

    print(f"pyclust {_core.__version__}, {_core.instruction_set()}, {args.threads} threads")
    with tempfile.TemporaryDirectory() as work:
        bench = Bench(args.chignolin.resolve(), Path(work), args.threads, args.quick)
        for area in args.areas or areas:
            print(f"\n## {area}\n\n| work | pyclust | peer | ratio |\n|---|---|---|---|")
            importlib.import_module(area).run(bench)


if __name__ == "__main__":
    main()
