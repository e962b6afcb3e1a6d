"""CORFUN and SPECTRUM, which leave their result as the series CORR."""

import numpy as np

from ... import series
from ...console import say
from ...errors import InputError
from ...series.correlations import tail_corrected, tapering
from .edit import display
from .session import Session
from .store import Column, put
from .words import Words

_TAPERS = {"RAMP": "linear", "SWIT": "smooth"}


def corfun(session: Session, words: Words) -> None:
    names = [words.take(f"the {which} series") for which in ("first", "second")]
    head, a = session.store.group(names[0])[0], session.store.series(names[0])
    b = a if session.store.group(names[1])[0] is head else session.store.series(names[1])
    difference, order = words.choice("PROD", "DIFF") == "DIFF", words.choice("P0", "P1", "P2")
    tail = words.choice("LTC", "NLTC") == "LTC"
    if difference and (order == "P2" or tail):
        raise InputError(f"DIFFERENCE takes no {'LTC' if tail else 'P2'}")
    if not np.isclose(a.step, b.step, 1e-4, 0):
        session.warn(f"the series' time steps are {a.step:g} and {b.step:g}; the first is taken")
    tail, normalize = tail and order != "P2", not words.flag("NONO")
    function = series.correlation(
        a,
        b,
        kind="difference" if difference else "p2" if order == "P2" else "product",
        lags=words.integer("TOTA", least=1),
        normalize=normalize and not tail,
        method="direct" if words.choice("FFT", "DIRE") == "DIRE" else "fft",
    )
    if tail:
        function = tail_corrected(function, a, b, normalize=normalize)
    result = Column("CORR", "CORR", 1, 0, head.velocity, head.skip, head.delta, 0.0)
    put([result], function)
    session.store.correlation = [result]
    display(session, [result])
    if not difference:
        time = series.correlation_time(function, max(len(a) // 8, 2))
        say("Correlation time: " + (f"{time:.6f} ps" if time > 0 else "no exponential fits"))


def spectrum(session: Session, words: Words) -> None:
    size = words.integer("SIZE", least=2)
    function = session.store.series("CORR")[:size]
    for word, taper in _TAPERS.items():
        if words.flag(word):
            function *= series.Series(tapering(taper, len(function)))
    density = series.spectrum(function, size=size, fold=words.flag("FOLD"))
    columns = session.store.group("CORR")
    put(columns, density, retime=True)
    columns[0].kind = "SPEC"
    display(session, columns)
    say(f"The spectrum is highest at {density.times[density.values.argmax()]:.6g} cm-1")
