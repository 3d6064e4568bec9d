"""Identification: speed and its growth, interval coverage, false verdicts and the automatic choice.

python -m benchmarks.identify [speed] [growth] [coverage] [verdicts] [forms] [--records FOLDER]

FOLDER holds measured records and a records.json that gives their columns. Times are processor seconds.
"""

import argparse
import itertools
import json
import time
import tracemalloc
from pathlib import Path

import numpy as np
from pymittagleffler import mittag_leffler
from scipy.optimize import least_squares
from scipy.signal import lfilter

from core.identification import identify, paper_test, prbs, respond, simulated_test
from core.models import parse
from core.records import read_record

PLANT = parse("1.5*exp(-3.3*s)/(7.3*s^0.8+1)")
TRUTH = {"gain": 1.5, "time_constant": 7.3, "order": 0.8, "dead_time": 3.3}
FORM_PLANTS = (
    "2*exp(-3*s)/(10*s+1)",
    "exp(-2*s)/(25*s^2+2.5*s+1)",
    "2*(1-6*s)*exp(-s)/((10*s+1)*(3*s+1))",
    "0.1*exp(-s)/(s*(6*s+1))",
    "2*exp(-s)/(3*s+1)^5",
    "2*exp(-2*s)/(4*s^0.6+1)",
)
PAIR = parse("[2*exp(-3*s)/(8*s^0.7+1), exp(-6*s)/(15*s^0.9+1); -exp(-s)/(20*s^1.2+1), 3*exp(-2*s)/(5*s+1)]")


def baseline(t, u, y, before):
    """The RMSE of each output from four starts, with gains and offset solved linearly as ours are."""
    sizes = np.diff(u, axis=0, prepend=[before])
    span, inputs = t[-1] - t[0], u.shape[1]

    def response(j, log_scale, dead_time, order):
        moved = sizes[:, j] != 0
        lags = (t[:, None] - t[moved] - dead_time * span) / (span * np.exp(log_scale))
        steps = np.zeros(lags.shape)
        steps[lags > 0] = 1 - mittag_leffler(-(lags[lags > 0] ** order), order, 1.0).real
        return steps @ sizes[moved, j]

    def residual(x, measured):
        basis = np.column_stack(
            [np.ones(len(t)), *(response(j, *x[3 * j : 3 * j + 3]) for j in range(inputs))]
        )
        return measured - basis @ np.linalg.lstsq(basis, measured)[0]

    bounds = np.tile([-9, 0, 0.05], inputs), np.tile([4, 0.8, 1.98], inputs)
    starts = [
        np.tile([scale, 0.01, order], inputs) for scale, order in itertools.product((-3.5, -1.5), (0.7, 1.3))
    ]
    costs = [
        min(least_squares(residual, x, bounds=bounds, args=(column,)).cost for x in starts) for column in y.T
    ]
    return np.sqrt(2 * np.array(costs) / len(t))


def timed(function, *arguments, repeat=1):
    best = np.inf
    for _ in range(repeat):
        began = time.process_time()
        result = function(*arguments)
        best = min(best, time.process_time() - began)
    return best, result


def cases(folder):
    simulated = {
        "simulated step": simulated_test(PLANT, noise=0.01),
        "simulated P1": paper_test("P1", noise=0.01),
        "simulated 2x2": simulated_test(PAIR, noise=0.01),
    }
    for name, test in simulated.items():
        yield name, (test.t, test.u, test.y, test.u_before)
    for entry in json.loads((folder / "records.json").read_text()) if folder else []:
        values = read_record(folder / entry["file"]).values
        u = values[:, entry["inputs"]] if entry["inputs"] else np.ones((len(values), 1))
        yield entry["file"], (values[:, entry["time"]], u, values[:, entry["outputs"]], entry["u_before"])


def speed(folder):
    print(
        "| Record | Rows | fracloop (s) | SciPy (s) | Times faster | RMSE, "
        "ours over SciPy's |\n|---|---|---|---|---|---|"
    )
    for name, data in cases(folder):
        (ours, fit), (theirs, rmse) = timed(identify, *data, repeat=3), timed(baseline, *data)
        row = f"{len(data[0])} | {ours:.2f} | {theirs:.2f} | {theirs / ours:.1f}"
        print(f"| {name} | {row} | {np.max(fit.rmse / rmse):.3f} |", flush=True)


def growth(_):
    print("| Input | Rows | Time (s) | Growth | Peak memory (MB) | Growth |\n|---|---|---|---|---|---|")
    for signal in ("step", "PRBS"):
        previous = None
        for rows in (5_000, 50_000, 500_000):
            t = np.linspace(0, 400, rows)
            u = 1.0 * (t >= 10)[:, None] if signal == "step" else prbs(rows, 1, rows // 100)
            sparse = slice(None, None, rows // 5000)
            y = np.interp(t, t[sparse], respond(PLANT, t[sparse], u[sparse])[:, 0])
            y += 0.02 * np.random.default_rng(0).standard_normal(y.shape)
            seconds, _ = timed(identify, t, u, y, 0, repeat=2)
            tracemalloc.start()
            identify(t, u, y, 0)
            now = np.array([seconds, tracemalloc.get_traced_memory()[1] / 1e6])
            tracemalloc.stop()
            ratios = ("", "") if previous is None else [f"{ratio:.1f}" for ratio in now / previous]
            print(
                f"| {signal} | {rows} | {now[0]:.2f} | {ratios[0]} | {now[1]:.1f} | {ratios[1]} |", flush=True
            )
            previous = now


def coverage(_, runs=300):
    print("| Input | Noise | K | T | α | L |\n|---|---|---|---|---|---|")
    t, rng = np.linspace(0, 200, 500), np.random.default_rng(0)
    for signal, u in {"step": 2.0 * (t >= 10)[:, None], "PRBS": prbs(500, 1, 20)}.items():
        clean = respond(PLANT, t, u)[:, 0]
        for noise, pole, white in [("white", 0, 0), ("pole 0.9", 0.9, 0), ("pole 0.97 and white", 0.97, 1)]:
            hits = []
            for _ in range(runs):
                drift = lfilter([np.sqrt(1 - pole**2)], [1, -pole], rng.standard_normal(1000))[500:]
                y = clean + 0.03 * (drift + white * rng.standard_normal(500))
                intervals = identify(t, u, y, 0).elements[0][0].intervals
                hits.append(
                    [intervals[name][0] <= value <= intervals[name][1] for name, value in TRUTH.items()]
                )
            print(
                f"| {signal} | {noise} |",
                *(f"{100 * share:.0f} % |" for share in np.mean(hits, 0)),
                flush=True,
            )


def ordinary_test(seed):
    """A simulated step or PRBS test on a random ordinary plant of order 1 to 4."""
    rng = np.random.default_rng(seed)
    lags = 10 * 10 ** -np.sort(np.append(0, rng.uniform(0, 1.2, rng.integers(4))))
    below = [f"({lag}*s+1)" for lag in lags]
    if len(lags) > 1 and rng.random() < 0.3:
        below[:2] = [f"({lags[1] ** 2}*s^2+{rng.uniform(0.4, 1.8) * lags[1]}*s+1)"]
    zero = rng.uniform(-8, 15) * (len(lags) > 1 and rng.random() < 0.4)
    plant = parse(f"({zero}*s+1)*exp(-{rng.uniform(0, 4)}*s)/({'*'.join(below)})")
    t = np.arange(400) * 0.3
    u = np.vstack([np.zeros((20, 1)), prbs(380, 1, 15) if seed % 2 else np.ones((380, 1))])
    y, pole = respond(plant, t, u)[:, 0], (0, 0.9, 0.97)[seed % 3]
    noise = lfilter([np.sqrt(1 - pole**2)], [1, -pole], rng.standard_normal(900))[500:]
    return t, u, y + 10 ** rng.uniform(-2.7, -1.5) * np.ptp(y) * noise


def verdicts(_, runs=150):
    print("| Noise | Records | Called fractional |\n|---|---|---|")
    called = np.array([identify(*ordinary_test(seed), form="auto").fractional[0] for seed in range(runs)])
    for k, noise in enumerate(("white", "pole 0.9", "pole 0.97")):
        print(f"| {noise} | {len(called[k::3])} | {called[k::3].sum()} |")


def forms(_):
    """The automatic choice on 10,000 rows of PRBS that do not start at rest."""
    print("| Plant | Time (s) | Times the default fit | Largest error of G(jω) |\n|---|---|---|---|")
    t, u, s = np.arange(10_000) * 0.25, prbs(10_000, 1, 12), 1j * np.geomspace(0.01, 0.5, 40)
    for text in FORM_PLANTS:
        data = t, u + 3, respond(parse(text), t, u, 0.01)
        (plain, _), (seconds, fit) = timed(identify, *data), timed(identify, *data, None, "auto")
        error = np.abs(fit.plant(s) / parse(text)(s) - 1).max()
        print(f"| {text} | {seconds:.1f} | {seconds / plain:.1f} | {100 * error:.1f} % |", flush=True)


if __name__ == "__main__":
    parts = {"speed": speed, "growth": growth, "coverage": coverage, "verdicts": verdicts, "forms": forms}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    parser.add_argument("--records", type=Path)
    options = parser.parse_args()
    for part in options.parts or parts:
        parts[part](options.records)
        print()
