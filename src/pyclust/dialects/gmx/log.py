"""The log file, and the index file of frames, which is laid out alike."""

import numpy as np
from numpy.typing import NDArray

from ...io.atomic import atomic_open
from ...io.printf import Columns, format_rows
from ...io.topology import Ints
from .dialogue import tell

_PER_LINE = 7
_CONTINUED = b"    |           |             |"


class Log:
    def __init__(self) -> None:
        self._parts: list[bytes] = []

    def note(self, text: str) -> None:
        """A line that is also shown."""
        tell(text)
        self.add(f"{text}\n".encode(errors="surrogateescape"))

    def add(self, text: bytes) -> None:
        self._parts.append(text)

    def save(self, path: str) -> None:
        with atomic_open(path, "wb") as file:
            file.writelines(self._parts)


def member_table(
    labels: Ints,
    times: NDArray[np.float64],
    middles: Ints,
    spread: NDArray[np.float64],
    middle_spread: NDArray[np.float64],
) -> bytes:
    """Each cluster's size, mean distance, middle frame with its mean distance, and members."""
    sizes = np.bincount(labels)
    whole = np.where(sizes > 1, _texts([spread], "%6.3f"), b" " * 5)
    middle = _texts([middle_spread], "%5.3f")
    middle = np.where(np.strings.startswith(middle, b"0"), np.strings.lstrip(middle, b"0"), middle)
    columns = [np.arange(1, len(sizes) + 1), sizes, whole, times[middles]]
    heads = _texts([*columns, np.where(sizes > 1, middle, b"")], "%3d | %3d %s | %6g%5s |")
    title = b"\ncl. | #st  rmsd | middle rmsd | cluster members"
    return title + _listing(labels, heads, _CONTINUED, times, " %6g") + b"\n"


def frame_index(labels: Ints, numbers: Ints) -> bytes:
    """A group for each cluster, which holds the `numbers` of its frames."""
    heads = _texts([np.arange(1, labels.max() + 2)], "[Cluster_%04d]\n")
    return _listing(labels, heads, b"", numbers, " %6d")[1:] + b"\n"


def _texts(columns: Columns, template: str) -> NDArray[np.bytes_]:
    return np.array(format_rows(columns, template + "\0").split(b"\0")[:-1])


def _listing(
    labels: Ints,
    heads: NDArray[np.bytes_],
    continued: bytes,
    values: NDArray[np.float64] | Ints,
    template: str,
) -> bytes:
    """The values of each cluster's frames after its head. Every line starts with its newline."""
    order = np.argsort(labels, kind="stable")
    owner = labels[order]
    place = np.arange(len(order)) - np.searchsorted(owner, owner)
    lead = np.strings.add(b"\n", np.where(place == 0, heads[owner], continued))
    return format_rows([np.where(place % _PER_LINE, b"", lead), values[order]], "%s" + template)
