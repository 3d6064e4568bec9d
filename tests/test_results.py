"""How results print, and which of their arrays may be written into."""

from dataclasses import dataclass

import numpy as np
import pytest

import core
from components.server.cache import serial
from core.decoupling.responses import output_steps
from core.interaction import steady_rga
from core.models.expression import function_of
from core.simulation import Loop, metrics
from core.stability.roots import _atom_zeros
from core.stability.winding import winding
from core.summary import Summarized

G = core.parse("[2*exp(-s)/(5*s^0.8+1), 1/(s+2); -exp(-2*s)/(3*s+1), 1/(s+1)]")
C, T = core.parse("[0.3+0.1/s, 0; 0, 0.4+0.2/s]"), np.linspace(0, 50, 101)


def test_cached_arrays_are_read_only():
    ((atom, _),) = core.parse("s^2-s+1")[0, 0].factors
    steps = output_steps(G, core.decouple(G, "static"), 20.0)
    stored = serial.loads(serial.dumps(core.closed_loop(G, C, T)))
    counted = winding(function_of(atom)).path, _atom_zeros(atom).points
    for array in (steady_rga(G), Loop(G, C).crossovers, steps.t, steps.values, stored.y, *counted):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0


@pytest.mark.parametrize(
    "call",
    [
        lambda: core.step(G, T),
        lambda: G(1j * T),
        lambda: G[0, 0](1j * T),
        lambda: G.gain(),
        lambda: core.rga(G, [0.0]),
        lambda: core.closed_loop(G, C, T).y,
        lambda: core.closed_loop(G, C, T, limits=[(-0.3, 0.3), None]).u,
    ],
)
def test_a_public_result_is_the_callers_own(call):
    first = call()
    kept = first.copy()
    first += 1
    assert np.array_equal(call(), kept)


def test_the_callers_arrays_stay_writable():
    t, u, y = T.copy(), np.ones((len(T), 1)), core.step(G[:1, :1], T)[:, 0]
    core.identify(t, u, y, u_before=[0])
    assert t.flags.writeable and u.flags.writeable and y.flags.writeable


def test_results_print_briefly_and_typeset():
    run = core.closed_loop(G, C, T)
    assert str(run).startswith("Closed loop. Stable: no pole") and "101 samples from 0 to 50" in str(run)
    for result in (run, run.verdict, metrics(run), core.margins(G @ C), core.decouple(G, "ideal")):
        assert len(repr(result)) < 1500 and "array(" not in repr(result)
        assert result._repr_html_().startswith("<p><b>")
    assert r"\begin{bmatrix}" in core.decouple(G, "simplified")._repr_html_()
    assert G[0, 1]._repr_latex_() == G[:1, 1]._repr_latex_() == r"$$\dfrac{1}{s + 2}$$"


def test_text_in_a_result_stays_text():
    @dataclass(frozen=True)
    class Named(Summarized):
        names: tuple[str, ...]
        values: np.ndarray

    result = Named(("<b>flow</b>", "$x$"), np.zeros((40, 2)))
    assert repr(result) == "Named\n  names   <b>flow</b>\n          $x$\n  values  array of shape (40, 2)"
    assert 'mathjax_ignore">&lt;b&gt;flow&lt;/b&gt;<br>$x$</span>' in result._repr_html_()
