"""What each step's sentences claim, worked out from the study that the step shows.

A claim gives the numbers of the step's text in their order, and among them a truth for each statement that
has no number. Names such as "step 2" and "figure 5" are not numbers.
"""

import numpy as np

from components.decouple.advice import advice
from components.identify.work import fit
from components.simulate.robustness import mu_curves
from core import parse, step
from core.evaluation import evaluate
from core.identification import lag_through
from core.interaction import steady_rga, transmission_zeros
from core.tuning.optimal_pid.frontier import frontier
from pages import all_pages

VIEWS = {view.name: view for page in all_pages() for view in page.views}
CLAIMS = {}


def claims(key, **steps):
    CLAIMS.update({(key, int(name[1:])): claim for name, claim in steps.items()})


def loop(s, pin=None, **changes):
    design = s if pin is None else s.bench.pins[pin]
    return evaluate(s.plant.model, design.structure, design.control, s.scenario.changed(changes))


def iae(s, pin=None):
    return loop(s, pin).metrics.iae.sum()


def tv(s, pin=None):
    return loop(s, pin).metrics.variation.sum()


def peak(s, pin=None):
    return loop(s, pin).assessment.peak_S


def overshoot(s, pin=None, output=0, **changes):
    return loop(s, pin, **changes).metrics.steps[output].overshoot


def swing(s, output, pin=None):
    return np.abs(loop(s, pin).run.y[:, output]).max()


def strays(s, output, pin=None):
    return loop(s, pin).interaction[output]


def knob(s, key, at=0):
    return next(k.value for k in loop(s).design.knobs if (k.key, k.loop) == (key, at))


def response(model, t):
    return step(model, np.linspace(0, t, 2001))[:, 0, 0]


def reaches(model, level, end=400):
    return np.interp(level * model.gain()[0, 0], response(model, end), np.linspace(0, end, 2001))


def curves(s, view, subplot=1):
    axis = "x" if subplot == 1 else f"x{subplot}"
    return {trace["name"]: np.asarray(trace["y"]) for trace in VIEWS[view](s).data if trace["xaxis"] == axis}


def left(s, name, subplot=2):
    """The peak of a cross response behind this decoupler, as a share of that with none."""
    drawn = curves(s, "decoupled-steps", subplot)
    return (
        np.abs(next(y for label, y in drawn.items() if label.startswith(name))).max()
        / np.abs(drawn["None"]).max()
    )


def decoupler(s, kind=None):
    return s.structure.design(s.plant.model, kind)


def zero(s):
    return transmission_zeros(s.plant.model).zeros[0].point.real


def found(s, method=None):
    return fit(s.changed({"identification.method": method or s.identification.method}))


def lag_of(s, method=None):
    return found(s, method).elements[0][0]


def mse(s, method=None):
    return found(s, method).mse[0]


def order_of(s):
    """Of a single lag, from the slope of its gain at high frequency."""
    gains = np.abs(s.plant.model([1e9j, 1e10j])[:, 0, 0])
    return np.log10(gains[0] / gains[1])


def delays(s):
    return [entry.delay for entry in s.plant.model.entries]


claims(
    "order",
    s1=lambda s: [
        order_of(s),
        *delays(s),
        100 * response(s.plant.model, 11)[-1],
        reaches(s.plant.model, 0.632) - 1,
    ],
    s2=lambda s: [order_of(s), s.display.end_time, 100 * response(s.plant.model, 100)[-1]],
    s3=lambda s: [
        order_of(s),
        100 * (response(s.plant.model, 100).max() - 1),
        2,
        np.ptp(response(parse("1/(10*s^2+1)"), 100)[-500:]) > 1.99,
    ],
    s4=lambda s: [overshoot(s)],
    s5=lambda s: [
        *(knob(s, "lam"), overshoot(s), overshoot(s, 0), loop(s).run.t[-1]),
        *(100 * (1 - loop(s).run.y[-1, 0]), 1, abs(1 - loop(s, 0).run.y[-1, 0]) < 1e-4),
    ],
)


def with_order_one(s):
    lag, t = lag_of(s), np.linspace(0, 400, 2001)
    gap = (response(s.plant.model, 400) - response(found(s).plant, 400)) / 1.4
    between, after = gap[(t > 18) & (t < 170)], gap[t > 180]
    return [lag.time_constant, lag.dead_time, between.min() > 0, 100 * between.max(), after.max() < 0]


def at_other_points(s):
    moved = lag_of(s.changed({"identification.construction": {"low": 30, "high": 70}}))
    return abs(moved.time_constant / lag_of(s).time_constant - 1) < 0.01


claims(
    "extruder",
    s1=lambda s: [
        *(30, 30 * s.plant.model.gain()[0, 0], s.plant.model.gain()[0, 0]),
        *(10, reaches(s.plant.model, 0.1), 90, reaches(s.plant.model, 0.9), order_of(s)),
    ],
    s2=lambda s: [lag_of(s).time_constant, lag_of(s).dead_time, at_other_points(s)],
    s3=with_order_one,
    s4=lambda s: [
        *(overshoot(s, true_plant=""), overshoot(s), loop(s).loop.plant[0, 0].delay > delays(s)[0]),
        s.plant.model
        == parse("1.4*exp(-{1:.4g}*s)/({0:.4g}*s+1)".format(*lag_through((16.8, 174.5), (0.1, 0.9), 1))),
    ],
)


def equally_noisy(s):
    return all(abs(loop(s, k).peaks.CS / loop(s).peaks.CS - 1) < 0.02 for k in range(len(s.bench.pins)))


def equally_robust(s):
    return all(abs(peak(s, k) - peak(s)) < 0.02 for k in range(len(s.bench.pins)))


def frontier_order(s):
    traced = frontier(s.structure.task(s.plant.model).loops(), s.bench.goal)
    least = {c.label: np.array([p.placing.iae for p in c.points]) for c in traced.curves}
    ratios = least["PID with a second derivative"] / least["fractional PID"]
    return [
        bool(((ratios > 0.9) & (ratios < 1)).all()),
        np.allclose(least["fractional PI"], least["PI"], 0.01),
    ]


claims(
    "fractional-pay",
    s1=lambda s: [peak(s), iae(s)],
    s2=lambda s: [
        *(equally_robust(s), equally_noisy(s), iae(s, 0), iae(s)),
        *(knob(s, "mu"), knob(s, "lam") == 1),
    ],
    s3=lambda s: [iae(s), equally_robust(s), equally_noisy(s), iae(s) < iae(s, 1)],
    s4=frontier_order,
)
claims(
    "p1",
    s1=lambda s: [
        order_of(s) / 3,
        150,
        100 - response(s.plant.model, 150)[-1] / 0.03,
        s.plant.model.gain()[0, 0],
    ],
    s2=lambda s: [
        abs(lag_of(s.changed({"identification.construction.tail": (15, 150)})).order - lag_of(s).order) > 0.1
    ],
    s3=lambda s: [lag_of(s).order, s.identification.construction.low, s.identification.construction.high],
    s4=lambda s: [mse(s) < 8.14e-4 / 2, mse(s, "first-order") > 2 * mse(s)],
    s5=lambda s: [lag_of(s, "integral").order == lag_of(s).order],
)
claims(
    "p2",
    s1=lambda s: [order_of(s) / 5],
    s2=lambda s: [
        100 - s.identification.construction.tail[0] / 2.5,
        250,
        0.884,
        abs(lag_of(s).order - 0.884) < 0.01,
    ],
    s3=lambda s: [s.identification.construction.middle, mse(s) < 1.05 * mse(s, "gude")],
    s4=lambda s: [min(mse(s, "first-order"), mse(s, "28.3-63.2")) > 4 * mse(s)],
)


def saved_by(s, kind):
    loops = advice(s).loops
    return 100 * (1 - loops[kind].iae / loops["none"].iae)


claims(
    "aerothermic",
    s1=lambda s: [found(s).plant.gain()[1, 0] == 0],
    s2=lambda s: [steady_rga(s.plant.model)[0, 0], np.linalg.cond(s.plant.model.gain())],
    s3=lambda s: [
        *(delays(s)[0] == delays(s)[1], decoupler(s).matrix.gain()[0, 1], left(s, "Static") < 0.05),
        *(saved_by(s, "static"), advice(s).recommended == "none"),
    ],
    s4=lambda s: [s.scenario.changes[1].time, strays(s, 0) < strays(s, 0, 0) / 5],
    s5=lambda s: [overshoot(s, output=1), peak(s)],
)
claims(
    "thermo-electric",
    s1=lambda s: [bool((np.abs(s.plant.model([1e6j])[0]).argmax(axis=1) == (0, 1)).all())],
    s2=lambda s: [s.comparison.snr, *(decoupler(s, kind).exact for kind in s.comparison.kinds[1:])],
    s3=lambda s: [y[-1] < 0 for k in (2, 3) for y in curves(s, "decoupler-signals", k).values()],
    s4=lambda s: [strays(s, 0) == 0, strays(s.changed({"structure.decoupler": "none"}), 0) > 0.05],
)
claims(
    "half-order-wood-berry",
    s1=lambda s: [delays(s)[1], delays(s)[2] == delays(s)[1], delays(s)[0], delays(s)[3]],
    s2=lambda s: [
        *(decoupler(s).blocks[k, k].delay for k in (0, 1)),
        *(decoupler(s).exact, left(s, "Inverted") > 0.05, advice(s).recommended == "none"),
    ],
    s3=lambda s: [zero(s)],
    s4=lambda s: [decoupler(s).exact, decoupler(s).stable is False],
)


def diagonal_leads(s):
    drawn = curves(s, "rga")
    return bool((drawn["λ11 = λ22"] > drawn["λ12 = λ21"]).all())


def offset(s, pin=None):
    closed = loop(s, pin).loop
    return abs((closed.gain @ closed.difference.inverse()).gain()[1, 0])


claims(
    "sinusoid",
    s1=lambda s: [diagonal_leads(s)],
    s2=lambda s: [diagonal_leads(s)],
    s3=lambda s: [
        *(s.scenario.changes[1].size, 2 * np.pi / s.scenario.changes[1].span),
        *(loop(s).loop.stability.stable is False, float(knob(s, "controller"))),
    ],
    s4=lambda s: [
        loop(s).loop.stability.stable,
        offset(s, 0) > 0.1,
        offset(s) < 1e-9,
        loop(s).run.y[:, 0].max() < 0.9,
    ],
)
claims(
    "quadruple-tank",
    s1=lambda s: [steady_rga(s.plant.model)[0, 0], s.structure.pairing_for(s.plant.model) == (1, 0), zero(s)],
    s2=lambda s: [
        *(decoupler(s, k).stable is False for k in ("ideal", "inverted")),
        saved_by(s, "static") < 0,
    ],
    s3=lambda s: [knob(s, "crossover"), knob(s, "margin"), overshoot(s), swing(s, 1)],
    s4=lambda s: [knob(s, "crossover"), swing(s, 1), 0.45 < swing(s, 1) / swing(s, 1, 0) < 0.55],
)


def gain_on_both_levels(s, pin=None):
    """What the controller asks of pump 1, when slow, for the errors that a load on pump 1 makes."""
    return abs((loop(s, pin).loop.controller @ s.plant.model)([1e-3j])[0, 0, 0])


claims(
    "tank-loads",
    s1=lambda s: [s.scenario.changes[0].size, swing(s, 1), iae(s)],
    s2=lambda s: [iae(s, 0), iae(s), gain_on_both_levels(s) < gain_on_both_levels(s, 0)],
    s3=lambda s: [
        *(iae(s), abs(iae(s) / iae(s, 0) - 1) < 0.01, swing(s, 1)),
        loop(s, changes=[{}]).metrics.iae.sum() < loop(s, 1, changes=[{}]).metrics.iae.sum(),
    ],
    s4=lambda s: [iae(s), peak(s)],
)
claims(
    "model-error",
    s1=lambda s: [loop(s).loop.plant == s.plant.model, s.structure.decoupler == "static"],
    s2=lambda s: [
        round(100 * (loop(s).loop.plant.gain() / s.plant.model.gain() - 1).mean()),
        loop(s).metrics.steps[0].settling_time < loop(s, true_plant="").metrics.steps[0].settling_time,
        *(overshoot(s, true_plant=""), overshoot(s)),
    ],
    s3=lambda s: [iae(s) < min(iae(s, 0), iae(s, 1)), peak(s), peak(s, 0), peak(s, 1)],
)


def directions(s):
    _, gains, inputs = np.linalg.svd(s.plant.model.gain())
    return [inputs[0].prod() < 0, gains[0], inputs[1].prod() > 0, gains[1], gains[0] / gains[1]]


claims(
    "lv-column",
    s1=directions,
    s2=lambda s: [loop(s).metrics.steps[0].settling_time, swing(s, 1) < 1e-6, peak(s)],
    s3=lambda s: [s.scenario.changes[0].size, swing(s, 1), peak(s)],
    s4=lambda s: [swing(s, 1), peak(s)],
)
claims(
    "heavy-oil",
    s1=lambda s: [not decoupler(s).repairs],
    s2=lambda s: [loop(s).run.t[np.argmax(np.abs(loop(s).run.y[:, 0]) > 1e-4)]],
    s3=lambda s: [knob(s, "tau_c"), iae(s), iae(s, 0)],
    s4=lambda s: [iae(s), iae(s, 0), tv(s), tv(s, 0)],
    s5=lambda s: [knob(s, "margin"), iae(s), iae(s, 0), tv(s), abs(tv(s) - tv(s, 0)) < 0.1, overshoot(s)],
)
claims(
    "wood-berry",
    s1=lambda s: [decoupler(s).exact],
    s2=lambda s: [knob(s, "tau_c"), knob(s, "tau_c", 1), iae(s)],
    s3=lambda s: [iae(s), 100 * (iae(s) / iae(s, 0) - 1)],
    s4=lambda s: [
        1,
        2,
        s.control.method == "sdsp",
        iae(s),
        iae(s, 0),
        100 * (1 - iae(s, 0) / iae(s)),
        peak(s, 0),
        peak(s),
    ],
    s5=lambda s: [
        *(min(loop(s).interaction) > 0.05, iae(s), 20),
        *(loop(s, pin).assessment.worst_peak_S for pin in (None, 0)),
    ],
)
claims(
    "vinante-luyben",
    s1=lambda s: [delays(s)[0] - delays(s)[1], left(s, "Simplified") > 0.05],
    s2=lambda s: [decoupler(s).blocks[1, 1].delay, decoupler(s).exact],
    s3=lambda s: [s.scenario.changes[1].time, strays(s, 0)],
    s4=lambda s: [strays(s, 0) == 0, decoupler(s).blocks[1, 1].delay, iae(s, 0), iae(s)],
    s5=lambda s: [
        *(iae(s), iae(s, 0), mu_curves(s, loop(s))[1].max()),
        abs(mu_curves(s, loop(s))[1].max() - mu_curves(s, loop(s, 0))[1].max()) < 1e-3,
    ],
)
