"""CHARMM's CORREL: `pyclust correl`, and `run` for a script from Python."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ...series import Series

__all__ = ["run"]

MAX_JUMPS = 100_000


def run(
    script: str,
    parameters: Mapping[str, object] | None = None,
    *,
    user: Callable[[Any, float], ArrayLike] | None = None,
    modes: ArrayLike | None = None,
    max_jumps: int = MAX_JUMPS,
) -> dict[str, Series]:
    """Run the text of a CHARMM script, and give the series of its last CORREL by name.

    Parameters
    ----------
    parameters
        Values for ``@name``.
    user
        For ENTER USER: a function of (frames, atoms, 3) and the user's value, which gives a
        number for each frame.
    modes
        For ENTER MODE: (modes, atoms, 3).
    max_jumps
        How many times GOTO may jump, before the script is taken to be endless.
    """
    from .interpreter import execute
    from .script import Script
    from .session import Session

    session = Session(parameters or {}, max_jumps, user=user, modes=modes)
    execute(session, Script("the script", script))
    return session.store.filled()
