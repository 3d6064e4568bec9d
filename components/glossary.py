"""The abbreviations and symbols of the pages, each explained where a panel first shows it."""

import re
from html import escape

TERMS = {
    "AIC": "Akaike's information criterion: the error of a fit, with a penalty for each parameter",
    "AMIGO": "Approximate M-constrained integral gain optimisation: Åström and Hägglund's tuning rule",
    "BIC": "Bayesian information criterion: the error of a fit, with a penalty for each parameter",
    "BLT": "Biggest log-modulus tuning: Luyben's rule for detuning loops that interact",
    "CS": "Controller times sensitivity: the gain from set-points and noise to the inputs",
    "dB": "Decibel: 20 dB is a factor of 10 in gain",
    "F-SDSP": "Fractional simplified-decoupling Smith predictor, the method of Chuong and others",
    "IAE": "Integral of the absolute error: the area between set-point and output. Less is better",
    "IMC": "Internal model control: a controller made by inverting the model, behind a filter",
    "ISE": "Integral of the squared error, in which large errors count most",
    "ITAE": "Integral of time times the absolute error, in which late errors count most",
    "LV": "A column whose compositions are controlled by the reflux L and the boil-up V",
    "MSE": "Mean squared error between the model and the test",
    "peak of S": "The largest gain of the sensitivity S, from a disturbance to the output. The higher it is, "
    "the nearer the loop is to instability; 1.2 to 2 is usual",
    "peak of T": "The largest gain of the complementary sensitivity T, from set-point to output",
    "PI": "A controller with a proportional and an integral term",
    "PID": "A controller with a proportional, an integral and a derivative term",
    "PRBS": "Pseudo-random binary sequence: a test signal that switches between two levels",
    "R²": "Coefficient of determination: the share of the variation that the model explains",
    "RGA": "Relative gain array: each gain with the other loops open, over that with them closed",
    "RMS": "Root mean square",
    "RMSE": "Root mean squared error between the model and the test",
    "SDSP": "Simplified-decoupling Smith predictor, with models of integer order",
    "SIMC": "Skogestad's simple internal model control rule for a PI or PID",
    "SRIVC": "Simplified refined instrumental variables for continuous-time models: a method of fitting",
    "TV": "Total variation: the sum of all moves of an input, a measure of effort",
    "W T": "The weight W of the model's relative error, times the complementary sensitivity T",
    "λ": "The order of the controller's integral; 1 is the ordinary integral",
    "λ11": "The relative gain of output 1 and input 1. Near 1, the other loops do not change that gain",
    "μ": "The order of the controller's derivative; 1 is the ordinary derivative",
    "μΔ": "The structured singular value: below 1, the loop stays stable under every error Δ allowed for",
    "τc": "The time constant that the closed loop is asked to have. Smaller is faster",
}
# A lone Greek letter may be anything in a user's own text; as a parameter with its value it is an order.
_FOLLOWED_BY = {"λ": r"(?= = [01]\b)", "μ": r"(?= = [01]\b)"}
_WRITTEN = {form: term for term in TERMS for form in (term, term.replace("peak", "Peak"))}
_TERM = re.compile(
    r"(?<![\w-])("
    + "|".join(re.escape(form) + _FOLLOWED_BY.get(form, "") for form in _WRITTEN)
    + r")(?=s?(?![\w-]))"
)


def explained(text: str, known: set[str], focusable: bool = True) -> str:
    """`text` as HTML, in which each term that is not yet `known` carries its meaning, and becomes known."""

    def marked(match: re.Match[str]) -> str:
        term = _WRITTEN[match[0]]
        if term in known:
            return match[0]
        known.add(term)
        return f'<abbr title="{escape(TERMS[term])}"{" tabindex=0" * focusable}>{match[0]}</abbr>'

    return _TERM.sub(marked, escape(text))
