"""Every plant of the five source papers, two textbook columns, and three plants made for teaching."""

from dataclasses import dataclass

from .matrix import TransferMatrix
from .syntax import parse

LI_CHEN = "Li and Chen, “Ideal, simplified and inverted decoupling of fractional order TITO processes”"
RAMZI = (
    "Ramzi, Youlal and Haloua, "
    "“Continuous time identification and decentralized PID controller of an aerothermic process”"
)
GUDE = (
    "Gude, Di Teodoro, Camacho and García Bringas, "
    "“A new fractional reduced-order model-inspired system identification method for dynamical systems”"
)
MURESAN = (
    "Muresan, Dulf, Copot, De Keyser and Ionescu, "
    "“Design and analysis of a multivariable fractional order controller for a non-minimum phase system”"
)
CHUONG = (
    "Chuong, Vu, Truong and Jung, "
    "“A novel design of fractional PI/PID controllers for two-input-two-output processes”"
)
SKOGESTAD = (
    "Skogestad, Morari and Doyle, “Robust control of ill-conditioned plants: high-purity distillation” (1988)"
)

Signals = tuple[tuple[str, str], ...]  # (name, unit); the unit is empty where the source gives none


@dataclass(frozen=True)
class Entry:
    key: str
    title: str
    source: str
    text: str
    inputs: Signals
    outputs: Signals
    time_unit: str

    @property
    def model(self) -> TransferMatrix:
        return parse(self.text)


_COLUMN = (
    (("Reflux", "lb/min"), ("Steam", "lb/min")),
    (("Top composition", "%"), ("Bottom composition", "%")),
    "min",
)
_TANKS = ((("Pump 1", "V"), ("Pump 2", "V")), (("Level of tank 2", "cm"), ("Level of tank 4", "cm")), "s")
_ONE = (("u1", ""),), (("y1", ""),)
_TWO = (("u1", ""), ("u2", "")), (("y1", ""), ("y2", ""))

_ENTRIES = (
    Entry(
        "wood-berry-0.9",
        "Wood-Berry column of order 0.9",
        "Made for teaching: the gains, lags and dead times of the Wood-Berry column, with every order 0.9",
        "[12.8*exp(-s)/(16.7*s^0.9+1), -18.9*exp(-3*s)/(21*s^0.9+1);\n"
        " 6.6*exp(-7*s)/(10.9*s^0.9+1), -19.4*exp(-3*s)/(14.4*s^0.9+1)]",
        *_COLUMN,
    ),
    Entry(
        "fractional-wood-berry",
        "Fractional Wood-Berry column",
        "Made for teaching: the gains, lags and dead times of Wood-Berry, with four different orders",
        "[12.8*exp(-s)/(16.7*s^0.8+1), -18.9*exp(-3*s)/(21*s^0.9+1);\n"
        " 6.6*exp(-7*s)/(10.9*s^0.85+1), -19.4*exp(-3*s)/(14.4*s^0.7+1)]",
        *_COLUMN,
    ),
    Entry(
        "thermo-electric",
        "Thermo-electric test bed",
        f"{LI_CHEN}, example 1",
        "[1.2/(2*s^0.5+1), 0.6/(3*s^0.7+1);\n 0.5/(s^0.8+1), 1.5/(3*s^0.6+1)]",
        *_TWO,
        "s",
    ),
    Entry(
        "half-order-wood-berry",
        "Half-order Wood-Berry column",
        f"{LI_CHEN}, examples 2 and 3",
        "[12.8*exp(-3*s)/(16.7*s^0.5+1), -18.9*exp(-s)/(21*s^0.5+1);\n"
        " 6.6*exp(-s)/(10.9*s^0.5+1), -19.4*exp(-7*s)/(14.4*s^0.5+1)]",
        *_COLUMN,
    ),
    Entry(
        "aerothermic",
        "Aerothermic process",
        f"{RAMZI}, equation 4",
        "[0.7891*exp(-7*s)/(34.0716*s+1), -0.4616*exp(-7*s)/(30.9789*s+1);\n 0, 1.0888*exp(-s)/(1.4302*s+1)]",
        (("Heater", "V"), ("Fan", "V")),
        (("Temperature", "V"), ("Air flow", "V")),
        "s",
    ),
    Entry(
        "p1",
        "P1: three fractional lags",
        f"{GUDE}, process P1",
        "3/((1+s^0.88)*(1+2*s^0.88)*(1+3*s^0.88))",
        *_ONE,
        "s",
    ),
    Entry("p2", "P2: five equal fractional lags", f"{GUDE}, process P2", "2/(1+s^0.85)^5", *_ONE, "s"),
    Entry(
        "extruder",
        "3D-printer extruder",
        f"{GUDE}, table 12",
        "1.4*exp(-11.42*s)/(47.17*s^0.939+1)",
        (("Heater", "%"),),
        (("Temperature", "°C"),),
        "s",
    ),
    Entry(
        "quadruple-tank",
        "Quadruple tank",
        f"{MURESAN}, equation 9",
        "[1.64/(18.43*s+1), 2.49/(178.8*s^2+26.74*s+1);\n 2.56/(172.2*s^2+27.6*s+1), 1.28/(15.92*s+1)]",
        *_TANKS,
    ),
    Entry(
        "quadruple-tank-perturbed",
        "Quadruple tank with 30 % model error",
        f"{MURESAN}, equation 15",
        "[2.14/(23.96*s+1), 3.24/(232*s^2+26.74*s+1);\n 3.33/(230*s^2+27.6*s+1), 1.66/(21*s+1)]",
        *_TANKS,
    ),
    Entry(
        "heavy-oil",
        "Heavy oil fractionator",
        f"{CHUONG}, equation 41",
        "[4.05*exp(-27*s)/(27*s+1), 1.77*exp(-28*s)/(60*s+1);\n"
        " 5.39*exp(-18*s)/(50*s+1), 5.72*exp(-14*s)/(60*s+1)]",
        *_TWO,
        "min",
    ),
    Entry(
        "wood-berry",
        "Wood-Berry column",
        f"{CHUONG}, equation 47",
        "[12.8*exp(-s)/(16.7*s+1), -18.9*exp(-3*s)/(21*s+1);\n"
        " 6.6*exp(-7*s)/(10.9*s+1), -19.4*exp(-3*s)/(14.4*s+1)]",
        *_COLUMN,
    ),
    Entry(
        "vinante-luyben",
        "Vinante-Luyben column",
        f"{CHUONG}, equation 53",
        "[-2.2*exp(-s)/(7*s+1), 1.3*exp(-0.3*s)/(7*s+1);\n"
        " -2.8*exp(-1.8*s)/(9.5*s+1), 4.3*exp(-0.35*s)/(9.2*s+1)]",
        *_TWO,
        "min",
    ),
    Entry(
        "lv-column",
        "Ill-conditioned LV column",
        f"{SKOGESTAD}. The numbers were checked against the script for section 3.7.2 of Skogestad and "
        "Postlethwaite's “Multivariable feedback control”",
        "[87.8/(75*s+1), -86.4/(75*s+1);\n 108.2/(75*s+1), -109.6/(75*s+1)]",
        (("Reflux", ""), ("Boil-up", "")),
        (("Top composition", ""), ("Bottom composition", "")),
        "min",
    ),
    Entry(
        "ogunnaike-ray",
        "Ogunnaike-Ray column",
        "Ogunnaike and Ray's ethanol-water column. Checked against two published programs that quote it, and "
        "not against the paper: one has every number as here but −0.012 for the gain of g23, and the other "
        "has that gain as here but differs in g31 and g32",
        "[0.66*exp(-2.6*s)/(6.7*s+1), -0.61*exp(-3.5*s)/(8.64*s+1), -0.0049*exp(-s)/(9.06*s+1);\n"
        " 1.11*exp(-6.5*s)/(3.25*s+1), -2.36*exp(-3*s)/(5*s+1), -0.01*exp(-1.2*s)/(7.09*s+1);\n"
        " -34.68*exp(-9.2*s)/(8.15*s+1), 46.2*exp(-9.4*s)/(10.9*s+1),"
        " 0.87*(11.61*s+1)*exp(-s)/((3.89*s+1)*(18.8*s+1))]",
        (("u1", ""), ("u2", ""), ("u3", "")),
        (("y1", ""), ("y2", ""), ("y3", "")),
        "min",
    ),
    Entry(
        "level",
        "Level of a tank (integrating)",
        "Made for teaching: a tank with a pumped outlet integrates its inflow, here after a dead time",
        "exp(-s)/s",
        (("Inflow", "%"),),
        (("Level", "%"),),
        "min",
    ),
)

CATALOGUE = {entry.key: entry for entry in _ENTRIES}
DEFAULT = CATALOGUE["wood-berry-0.9"]
