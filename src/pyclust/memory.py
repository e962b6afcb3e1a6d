"""The memory budget: amounts as users write them, and whether a job fits."""

import math
import re
import sys
from dataclasses import dataclass

from . import _core
from .checks import counted, whole
from .errors import InputError

_PREFIXES = "KMGT"
_RECORDS = 150  # bytes a frame: its file, place and time, its label, and its statistics
_SEARCHING = 400  # bytes a frame that the core and a method hold beside the packed frames
_COPIES = 3  # of a table or matrix while it is read: its bytes, its numbers, and their final form
_LIBRARIES = 60_000_000  # that the command loads later, to write its files


def parse_memory(memory: int | float | str) -> int:
    """Bytes, from a number of them or from text such as "8GB" or "512MiB"."""
    if not isinstance(memory, str):
        return whole(
            "memory", int(memory) if isinstance(memory, float) and memory < 2**62 else memory
        )
    found = re.fullmatch(r"(\d+\.?\d*|\.\d+) *([KMGT])(I?)B?", memory.strip().upper())
    if not found or float(found[1]) == 0:
        raise InputError(f"memory must be an amount with its unit, such as 8GB, not {memory!r}")
    unit = (1024 if found[3] else 1000) ** (_PREFIXES.index(found[2]) + 1)
    return max(1, int(min(float(found[1]) * unit, 2**62)))


def format_memory(size: float) -> str:
    """ "200 MB", "1.5 GB"."""
    for unit in ("bytes", "kB", "MB", "GB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:,.1f} TB"


def matrix_bytes(n_frames: int) -> int:
    return 2 * n_frames * (n_frames - 1)


def command_overhead() -> int:
    """What this process takes without any frames."""
    if sys.platform == "win32":
        return 2 * _LIBRARIES
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # The peak may be that of a large parent, from before this program took its place.
    return min(peak * (1 if sys.platform == "darwin" else 1024), 2 * _LIBRARIES) + _LIBRARIES


@dataclass(frozen=True)
class Budget:
    """One limit for a whole job, or 0 for what is available, and the part that is spoken for."""

    limit: int = 0
    overhead: int = 0

    @property
    def total(self) -> int:
        return self.limit or _core.available_memory()

    def for_core(self, n_frames: int, frame_bytes: int) -> int:
        """What is left for the core once the frames are read; 0 for what is available."""
        taken = self.overhead + n_frames * (frame_bytes + _RECORDS)
        return self.limit and max(1, self.limit - taken)

    def require_files(self, names: str, size: int) -> None:
        """Refuse, under a limit, files that are read whole and would pass it on the way in."""
        need = self.overhead + _COPIES * size
        if self.limit and need > self.limit:
            raise InputError(
                f"reading {names} needs {format_memory(need)} of memory, and "
                f"{format_memory(self.limit)} may be used; raise the limit, or give a smaller file"
            )

    def require_frames(self, n_frames: int, frame_bytes: int, packed_bytes: int) -> None:
        """Refuse frames that cannot be held and searched, saying how many could."""
        each = frame_bytes + packed_bytes + packed_bytes // 8 + _RECORDS + _SEARCHING
        need, total = self.overhead + n_frames * each, self.total
        if need <= total:
            return
        fitting = (total - self.overhead) // each
        advice = "raise the limit"
        if fitting > 0:
            stride = math.ceil(n_frames / fitting)
            advice = (
                f"{fitting:,} would fit: {advice}, select fewer atoms, or take a stride of {stride}"
            )
        raise InputError(
            f"working on {counted(n_frames, 'frame')} needs {format_memory(need)} of memory, "
            f"and {format_memory(total)} may be used; {advice}"
        )

    def require_matrix(self, n_frames: int, purpose: str, held: int, packed_bytes: int) -> None:
        """Refuse a matrix that cannot fit beside the `held` bytes, saying what would."""
        each, total = packed_bytes + _SEARCHING, self.total
        room = total - self.overhead - held
        need = matrix_bytes(n_frames) + n_frames * each
        if need <= room:
            return
        fitting = max(1, int((math.sqrt(each**2 + 8 * max(room, 0)) - each) / 4))
        raise InputError(
            f"{purpose} needs {format_memory(total - room + need)} of memory, with the distances "
            f"of {counted(n_frames, 'frame')}, and {format_memory(total)} may be used; sieve "
            f"these frames by {math.ceil(n_frames / fitting)}, name a scratch folder, or take a "
            "method that needs no matrix, such as gromos"
        )
