"""The xvg files."""

from collections.abc import Sequence
from typing import NamedTuple

from ...io.printf import Columns
from ...io.provenance import written_by
from ...io.tables import write_table
from .files import Outputs
from .options import Options


class _Plot(NamedTuple):
    title: str
    x_label: str
    y_label: str
    row: str
    style: Sequence[str] = ()


_DOTS = ("@    s0 symbol 2", "@    s0 symbol size 0.2", "@    s0 linestyle 0")
_PLOTS = {
    "dist": _Plot("RMS Distribution", "RMS (nm)", "counts", "%10g  %10d\n"),
    "ev": _Plot(
        "RMSD matrix Eigenvalues", "Eigenvector index", r"Eigenvalues (nm\S2\N)", "%10d  %10g\n"
    ),
    "conv": _Plot("Convergence of the MC optimization", "Step", "Energy", "%6d  %10g\n"),
    "sz": _Plot("Cluster Sizes", "Cluster #", "# Structures", "%8d %8d\n", ["@g0 type bar"]),
    "ntr": _Plot("Cluster Transitions", "Cluster #", "# transitions", "%5d %5d\n"),
    "clid": _Plot("Clusters", "Time ({unit})", "Cluster #", "%8g %8d\n", _DOTS),
}
_MICRO = {"xmgrace": r"\xm\f{}s", "xmgr": r"\8m\4s"}


def write_plot(
    options: Options, outputs: Outputs, name: str, columns: Columns, time_unit: str = ""
) -> None:
    """Write the plot of a flag, if it is wanted."""
    if name not in outputs:
        return
    plot, lines = _PLOTS[name], []
    if options.xvg != "none":
        unit = _MICRO[options.xvg] if time_unit == "us" else time_unit
        lines = [
            *written_by("gmx", options.words),
            f'@    title "{plot.title}"',
            f'@    xaxis  label "{plot.x_label.format(unit=unit)}"',
            f'@    yaxis  label "{plot.y_label}"',
            "@TYPE nxy" if options.xvg == "xmgr" else "@TYPE xy",
            *plot.style,
        ]
    header = "".join(f"{line}\n" for line in lines)
    write_table(outputs.claim(name), columns, plot.row, header=header)
