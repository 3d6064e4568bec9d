"""The PID tuner against the reference search, SIMC and BLT, and its cost. Run: python -m benchmarks.tune

Times are CPU time; set OPENBLAS_NUM_THREADS=1 to make that one core's.
"""

import statistics

import numpy as np

from benchmarks.optimize import timed
from core import parse
from core.tuning.optimal_pid import frontier, performance, tune, tune_loops
from tests.tuning.blt import blt
from tests.tuning.test_optimal_pid import ISP, OGUNNAIKE_RAY, REFERENCE, SEARCHED, WOOD_BERRY, behind

COLUMNS = {"Wood-Berry": WOOD_BERRY, "ISP reactor": ISP, "Ogunnaike-Ray": OGUNNAIKE_RAY}


def dense(size):
    """A seeded plant whose every element has its own gain, order, lag and dead time."""
    random = np.random.default_rng(size)

    def element(paired):
        gain, dead_time, lag, order = random.uniform([-0.7, 0.5, 5, 0.7], [0.7, 3, 20, 1.1])
        return f"{gain + 3 * paired:.2f}*exp(-{dead_time:.2f}*s)/({lag:.1f}*s^{order:.2f}+1)"

    return "[" + ";".join(",".join(element(i == j) for j in range(size)) for i in range(size)) + "]"


def cost():
    print("Loops  First call (s)  Slider: median (ms)  Slider: most (ms)  Frontier (s)")
    for text in ("exp(-s)/(100*s+1)", WOOD_BERRY, dense(6)):
        loops = behind(text)
        first = timed(tune_loops, loops)[1]
        drag = [*np.arange(0.52, 1, 0.04), *np.arange(0.48, 0, -0.04)]
        moves = [1e3 * timed(tune_loops, loops, robustness=position)[1] for position in drag]
        print(
            f"{len(loops.outputs):5}  {first:14.2f}  {statistics.median(moves):19.0f}  {max(moves):17.0f}"
            f"  {timed(frontier, loops)[1]:12.1f}"
        )


def against_the_reference():
    print("\nPlant                   Form   Load IAE / reference")
    for case in SEARCHED:
        found = tune(parse(case["plant"]), case["form"], "load", case["peak_S"], case["peak_CS"])
        print(f"{case['plant']:23} {case['form']:6} {found.load_iae / case['load_iae']:.3f}")


def against_the_rules():
    print("\nPlant               Design  Set-point IAE  Load IAE  Peak of S")
    rules = [
        (c["plant"], c["plant"], "SIMC", parse(c["controller"])) for c in REFERENCE if c["form"] == "SIMC"
    ]
    rules += [(name, text, "BLT", blt(parse(text))) for name, text in COLUMNS.items()]
    for name, text, rule, controller in rules:
        designs = {rule: performance(behind(text), controller)}
        designs |= {form.upper(): tune(parse(text), form) for form in ("pi", "pid")}
        for design, found in designs.items():
            print(
                f"{name:19} {design:6} {found.setpoint_iae:14.3g} {found.load_iae:9.3g} {found.peak_S:10.2f}"
            )


if __name__ == "__main__":
    cost()
    against_the_reference()
    against_the_rules()
