"""The two designs that Chuong et al. compare theirs with, rebuilt from their general forms."""

import math
from collections.abc import Sequence

from ..models import ONE, Expr, S, TransferMatrix, delay, lag, polynomial
from .half_rule import LagModel
from .imc import Target
from .pid import Pid
from .rules import ultimate_point

LOOP_FILTER = 0.1  # of the dead time: the lag that makes Garrido's controller proper, where it needs one


def integrating_loop(target: Target, gain_margin: float) -> Expr:
    """The loop gain of Garrido's centralised inverted decoupling, for a gain margin Am:

    l = k exp(-theta s) / s,  k = pi / (2 Am theta)

    It also keeps any right-half-plane zero, and a fast lag for each further order by which the element falls
    off. k then follows from the ultimate gain.
    """
    slowness = target.dead_time + sum(2 / abs(z) for z in target.zeros)
    shape = target.unavoidable * lag(1.0, LOOP_FILTER * slowness) ** (target.order - 1) / S
    return shape * (ultimate_point(shape)[0] / gain_margin)


def predictor_filter(model: LagModel, filter_time: float) -> Expr:
    """Fr = (b s + 1) / (Tf s + 1)^2, which takes the lag T out of the response to a load.

    b = T (1 - (1 - Tf/T)^2 exp(-d/T)), and b = 2 Tf + d for an integrator.
    """
    b = 2 * filter_time + model.dead_time
    if not model.integrates:
        b = model.lag * (1 - (1 - filter_time / model.lag) ** 2 * math.exp(-model.dead_time / model.lag))
    return polynomial([(1.0, b), (0.0, 1.0)]) * lag(1.0, filter_time) ** 2


def pole_placing_pi(model: LagModel, tau_c: float) -> Pid:
    """The PI that gives the model, without its dead time, a double pole at -1/tau_c:

    Kp = (2 T/tau_c - 1) / K,  Ti = tau_c (2 - tau_c/T),  b = tau_c / Ti

    The weight b leaves one of the two in the set-point response. From tau_c = T on, one pole stays at -1/T.
    """
    if tau_c >= model.lag:
        return Pid(model.lag / (model.gain * tau_c), model.lag)
    ti = tau_c * (2 - tau_c / model.lag)
    return Pid((1 if model.integrates else model.lag) * ti / (model.gain * tau_c**2), ti, b=tau_c / ti)


def filtered_smith_predictor(
    model: TransferMatrix, primaries: Sequence[Pid], filters: Sequence[Expr]
) -> tuple[TransferMatrix, TransferMatrix]:
    """Cy and Cr of u = (I + C S)^-1 C (r - Fr y), with S = Gn - Fr Pn.

    Pn is the square `model`, and Gn the same without its dead times.
    """
    predictor = TransferMatrix(
        [entry.undelayed() * (ONE - own * delay(entry.delay)) for entry in row]
        for row, own in zip(model.rows, filters, strict=True)
    )
    # (I + C S)^-1 C = (C^-1 + S)^-1, in which each integrator stands once.
    whole = (TransferMatrix.diagonal([pid.expr**-1 for pid in primaries]) + predictor).inverse()
    weights = [pid.reference / pid.expr for pid in primaries]
    return whole @ TransferMatrix.diagonal(filters), whole @ TransferMatrix.diagonal(weights)
