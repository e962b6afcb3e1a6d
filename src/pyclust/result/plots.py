"""The figures of the report, as methods of a result."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..report import in_space, in_time
from ..report.of_method import of_method
from .timeline import TimeCourse

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..report.figure import Figure


class Plots(TimeCourse):
    """Each method draws on the matplotlib axis `ax`, or else on a new figure, and returns the axis.

    None needs the frames. The title of a plot that comes from a sample says so.
    """

    def plot_timeline(self, ax: Axes | None = None) -> Axes:
        """Cluster against time, with the runs side by side."""
        return _draw(in_time.timeline(self), ax)

    def plot_populations(self, ax: Axes | None = None) -> Axes:
        """Each cluster's share of all frames, and of each run."""
        return _draw(in_time.populations(self), ax)

    def plot_convergence(self, ax: Axes | None = None) -> Axes:
        """Each cluster's share of the frames so far."""
        return _draw(in_time.convergence(self), ax)

    def plot_transitions(self, ax: Axes | None = None) -> Axes:
        """How often each cluster follows each other."""
        return _draw(in_time.transitions(self), ax)

    def plot_distances(self, ax: Axes | None = None) -> Axes:
        """The histogram of distances between frames, with the cutoff."""
        return _draw(in_space.distances(self), ax)

    def plot_distance_map(self, ax: Axes | None = None) -> Axes:
        """The matrix of distances, in order of cluster."""
        return _draw(in_space.distance_map(self), ax)

    def plot_layout(self, ax: Axes | None = None) -> Axes:
        """Frames placed in a plane so that their separations match their distances."""
        return _draw(in_space.layout(self), ax)

    def plot_silhouettes(self, ax: Axes | None = None) -> Axes:
        """The silhouettes of each cluster's frames."""
        return _draw(in_space.silhouettes(self), ax)

    def plot_method(self, ax: Axes | None = None) -> Axes:
        """The dendrogram, k-distance curve, decision graph or tree; else the clusters' coverage."""
        return _draw(of_method(self), ax)

    def plot_representatives(self, ax: Axes | None = None) -> Axes:
        """The leading representatives, superposed and seen from their widest side."""
        return _draw(in_space.representatives(self), ax)


def _draw(figure: Figure, ax: Axes | None) -> Axes:
    from ..report.axes import draw

    return draw(figure, ax)
