"""Pasted text gives the right model, or a message that names the ambiguity."""

import control as ct
import numpy as np
import pytest

from core import InputError
from core.models import parse, parse_number
from tests.reference import cases

POINTS = np.array([0.03j, 0.4 + 1j, 7j])
WOOD_BERRY = "[12.8*exp(-s)/(16.7*s+1), -18.9*exp(-3*s)/(21*s+1); 6.6*exp(-7*s)/(10.9*s+1), 0]"


def assert_means(text, plain):
    np.testing.assert_allclose(parse(text)(POINTS), parse(plain)(POINTS), rtol=1e-10, strict=True)


@pytest.mark.parametrize("case", cases("pasted"), ids=lambda case: ascii(case["text"]))
def test_reference_cases(case):
    if case.get("may_refuse"):
        with pytest.raises(InputError, match=r"ambiguous|could|lost its superscript"):
            parse(case["text"])
    else:
        assert_means(case["text"], case["means"])


MATLAB_MATRIX = """G =

  From input 1 to output...
                      12.8
   1:  exp(-1*s) * ----------
                   16.7 s + 1

                      6.6
   2:  exp(-7*s) * ----------
                   10.9 s + 1

  From input 2 to output...
                    -18.9
   1:  exp(-3*s) * --------
                   21 s + 1

   2:  0

Continuous-time transfer function.
Model Properties
"""
MATLAB_STATES = """sys =

  A =
         x1    x2
   x1    -1     0
   x2     0  -2.5

  B =
       u1
   x1   1
   x2   1

  C =
       x1  x2
   y1   1   3

  D =
       u1
   y1   0

  Input delays (seconds): 2

Continuous-time state-space model.
"""
PRINTED = [
    (MATLAB_MATRIX, WOOD_BERRY),
    (MATLAB_MATRIX.replace("\n", "\r\n"), WOOD_BERRY),
    (MATLAB_MATRIX.replace("input 1", 'input "Reflux"').replace("1:", "Top (%):"), WOOD_BERRY),
    (MATLAB_STATES, "exp(-2s)*(1/(s+1)+3/(s+2.5))"),
    ("ans =\n \n  From input 1 to output:\n  1\n  -\n  s\n \n  From input 2 to output:\n  2\n", "[1/s, 2]"),
    ("  From input to output...\n       10\n   1:  --\n       s\n \n   2:  s + 1\n", "[10/s; s+1]"),
    (
        "Transfer function from input 1 to output...\n        1\n #1:  -----\n      s + 1\n\n #2:  3",
        "[1/(s+1); 3]",
    ),
    (
        "G =\n\n     3 (s+1)\n  ------------\n  s (s+2)^2 (s^2 + 2s + 2)\n\n"
        "Continuous-time zero/pole/gain model.",
        "3*(s+1)/(s*(s+2)^2*(s^2+2*s+2))",
    ),
    (">> G = tf([1e-5 0], [1 1])\n\nG =\n\n  1e-05 s\n  -------\n   s + 1\n\n>> ", "1e-5*s/(s+1)"),
    (
        "G =\n \n  s^2 + 2 s\n \n      + 1\n \n  ---------\n \n  s^3 + s\n \n     + 5\n",
        "(s^2+2s+1)/(s^3+s+5)",
    ),
    ("G =\n \n  exp(-2*s) * (3)\n \nContinuous-time transfer function.", "3*exp(-2s)"),
    ("K =\n\n   87.8000  -86.4000\n  108.2000 -109.6000\n", "[87.8 -86.4; 108.2 -109.6]"),
    ("Fractional-order transfer function:\n  2\n--------- exp(-3*s)\ns^{0.5}+1", "2*exp(-3s)/(s^0.5+1)"),
    (
        "Transfer function 'G' from input 'u1' to output ...\n\n        1  \n y1:  -----\n"
        "      s + 1\n\nContinuous-time model.",
        "1/(s+1)",
    ),
    ("          1       2\nG(s) = ----- + -----\n       s + 1   s + 2", "1/(s+1)+2/(s+2)"),
    ("s + 1\n─────\ns + 2", "(s+1)/(s+2)"),
]
SCRIPTS = [
    (
        "clear all, close all, clc\nnum = [1 2]; den = [1 3 5];\nG = tf(num, den)\n"
        "figure(1); step(G), grid on\ntitle('It''s 5 % (open')",
        "(s+2)/(s^2+3s+5)",
    ),
    ("num = [1 2]; den = [1 3 5];", "(s+2)/(s^2+3s+5)"),
    (
        "G = tf(1,[1 1]);\nt = 0:0.1:10;\nu = ones(size(t));\n[y, t] = lsim(G, u, t);\ne = 1 - y;\n"
        "plot(t, y', 'r--')",
        "1/(s+1)",
    ),
    ("s = tf('s'); G = 1/(s+1); C = pid(1, 2); T = feedback(C*G, 1); step(T)", "1/(s+1)"),
    ("G = tf(1,[1 1]); C = pidtune(G, 'PI'); T = feedback(C*G, 1); step(T)", "1/(s+1)"),
    ("G = 1/(s+1); Gd = 2/(s+3); bode(G)", "1/(s+1)"),
    ("G = 1/(s+1); C = 2 + 1/s; L = G*C", "(2+1/s)/(s+1)"),
    ("G = 1/(s+1); H = 2/s; G", "1/(s+1)"),
    ("G = 1/(s+1); Kp = 0.4", "1/(s+1)"),
    ("zpk(-1, [-1+2i, -1-2i, 0], 5)", "5*(s+1)/(s*(s^2+2s+5))"),
    ("p = [-1+2*j; -1-2*j]; G = zpk([], p, 5, 'InputDelay', 2)", "5*exp(-2s)/(s^2+2s+5)"),
    ("zpk({[], -1}, {-2, [-3 -4]}, [2 3])", "[2/(s+2), 3*(s+1)/((s+3)*(s+4))]"),
    ("tf(2*poly(-1), conv([1 2], conv([1 3], [1 0])))", "2*(s+1)/(s*(s+2)*(s+3))"),
    ("num = {1, [1 2]}; den = [1 3 2]; G = tf(num, den)", "[1, s+2]/(s^2+3s+2)"),
    ("num{1,1} = 1; num{2,1} = [1 0]; G = tf(num, {[1 1]; [1 2]})", "[1/(s+1); s/(s+2)]"),
    ("G = tf(1, [1 1], 'InputDelay', 2); G.InputDelay = 3; G.OutputDelay = 1", "exp(-4s)/(s+1)"),
    (
        "G = tf({1 2; 3 4}, [1 1]); G.InputDelay = [1; 2]; G.ioDelay(2,1) = 5",
        "[exp(-s), 2exp(-2s); 3exp(-6s), 4exp(-2s)]/(s+1)",
    ),
    ("G = tf(1, [1 1]); set(G, 'InputDelay', 3); set(gca, 'FontSize', 12)", "exp(-3s)/(s+1)"),
    ("G = tf(zeros(2)); G(2,2) = 1/s; G(1,1) = 2*G(2,2)", "[2/s, 0; 0, 1/s]"),
    ("G = [1/s, 2; 3, 4]; g = G(:,1)", "[1/s; 3]"),
    ("p = [2 5]; G = p(1)/(p(2)*s + 1)", "2/(5s+1)"),
    ("g11 = 1/s; g12 = 2/s; g21 = 3*g11; g22 = 0", "[1/s, 2/s; 3/s, 0]"),
    ("a = [1/s; 2]; b = [3; 4]; G = [a, b]", "[1/s, 3; 2, 4]"),
    ("K = [1 2; 3 4]; T = [5 6; 7 8]; G = K./(T*s + ones(2))", "[1/(5s+1), 2/(6s+1); 3/(7s+1), 4/(8s+1)]"),
    ("A = [0 1; -2 -3]; B = [0 1]'; C = [1 0]; G = C*inv(s*eye(2) - A)*B", "1/(s^2+3s+2)"),
    ("A = [0 1; -2 -3]; B = [0; 1]; C = [1 0]; D = 2; sys = ss(A,B,C,D); G = tf(sys)", "2+1/(s^2+3s+2)"),
    ("feedback(1/(s+3), 2/s, +1)", "s/(s^2+3s-2)"),
    ("minreal(series([1; 2]/s, [3 4]))", "11/s"),
    ("append(1/s, pidstd(2, 4))", "[1/s, 0; 0, 2+0.5/s]"),
    ("G = 1/(s+1);\n%{\n%{\nG = 2;\n%}\nG = 3;\n%}\n% -----\n", "1/(s+1)"),
    ("b = '1'; a = 's^0.5+1'; G = newfotf(b, a, 2)", "exp(-2s)/(s^0.5+1)"),
    (
        "import numpy as np\nimport matplotlib.pyplot as plt\n"
        'from control import tf, step_response\n"""A tank.\nG = 3\n"""\nK, tau = 2, 5\n'
        "G = tf([K], [tau, 1], name='tank')\nt, y = step_response(G)\nfig, ax = plt.subplots()\n"
        "ax.plot(t, y, label=f'K = {K}')\nplt.show()",
        "2/(5s+1)",
    ),
    ("s = control.TransferFunction.s\nG = np.sqrt(4)*np.pi/(s**2 + 1)", "2*pi/(s^2+1)"),
    (
        "ct.tf([[[1], [2]], [[3], [4, 5]]],\n  [[[1, 1], [1, 2]], [[1, 3], [1, 4]]])",
        "[1/(s+1), 2/(s+2); 3/(s+3), (4s+5)/(s+4)]",
    ),
    ("ct.tf([[[1]], [[2]]], [[[1, 1]], [[1, 2]]])", "[1/(s+1); 2/(s+2)]"),
    (
        "A = np.array([[0, 1], [-2, -3]])\nsys = ct.ss(A, [[0], [1]], [[1, 0]], np.zeros((1, 1)))",
        "1/(s^2+3s+2)",
    ),
    ("G = signal.lti([], [-1+1j, -1-1j], 2)", "2/(s^2+2s+2)"),
    ("L = ct.tf(2, np.polymul([1, 0], [1, 1]))\nT = L.feedback()", "2/(s^2+s+2)"),
    ("2**3**2", "512"),
]
TYPESET = [
    (r"\begin{equation} G(s) = \frac{2}{\tau s + 1} \end{equation}".replace(r"\tau", "5"), "2/(5s+1)"),
    ("\\[\n G(s) = \\frac{2}{s+1}\n + \\frac{1}{s}. \\tag{3}\\label{eq:g}\n\\]", "2/(s+1)+1/s"),
    (r"\frac{Y(s)}{U(s)} = \frac{12{,}8\,\mathrm{e}^{-s}}{\sqrt[4]{s}+1}", "12.8*exp(-s)/(s^0.25+1)"),
    (
        r"\mathbf{G}(s) = \left[\begin{array}{cc} \frac{1}{s} & -2 \\ 3 & 4 \end{array}\right]",
        "[1/s, -2; 3, 4]",
    ),
    ("\\begin{bmatrix} \\frac{1}{s}\n +1 \\\\[2ex]\n 2\\,s \\end{bmatrix}", "[1/s+1; 2*s]"),
    ("G(s) = Y(s)/U(s) = 2×10⁻³/(s+1)", "0.002/(s+1)"),
    ("2·10^3·e⁻⁰·⁵ˢ/(s+1)²", "2000*exp(-0.5s)/(s+1)^2"),
    ("L = 2; e^-L*s/(s+1)", "exp(-2s)/(s+1)"),
    ("𝐺(𝑠) = 2/(1e-3s+1)", "2/(0.001*s+1)"),
    ("[1,0;0,1]*exp(-1e-3s)/(s+1)", "[1 0; 0 1]*exp(-0.001*s)/(s+1)"),
]


@pytest.mark.parametrize(("text", "plain"), PRINTED + SCRIPTS + TYPESET, ids=lambda text: ascii(text[:50]))
def test_text_means_what_its_author_meant(text, plain):
    assert_means(text, plain)


@pytest.mark.parametrize("show", [str, repr])
@pytest.mark.parametrize(
    "system",
    [
        ct.tf([1, 2], [1, 3, 5]),
        ct.tf([-1e-7, 0], [1, 0, 2e6]),
        ct.tf([[[1], [2]], [[0], [4, 1e-7]]], [[[1, 0], [1, 2]], [[1], [1, 4]]]),
        ct.tf([[[1], [2, 1], [3]]], [[[1, 1], [1, 2], [1, 3]]]),
        ct.zpk([-1], [-2, -1 + 1j, -1 - 1j, 2j, -2j], 3, display_format="zpk"),
        ct.ss([[-1, 0.5], [0, -2.5]], [[1], [1]], [[1, 1]], 0),
        ct.ss([[-1, 0.5], [0, -2.5]], [[1, 0], [1, -2]], [[1, 1], [0, 3]], [[0, 1], [0, 0]]),
        ct.ss(-1, 2, 3, 4),
    ],
)
def test_what_python_control_prints(system, show):
    expected = np.moveaxis(system(POINTS, squeeze=False), -1, 0)
    np.testing.assert_allclose(parse(show(system))(POINTS), expected, rtol=1e-9, strict=True)


REFUSED = {
    "power of a power": ["2^3^2", "1/(s^2^0.5+1)", "s²^2"],
    "decimal comma": [
        "tf(1,[16,7 1])",
        "[1,5, 2,5]",
        "K = 16,7; K/s",
        "[0,05; 1,05]",
        r"\begin{bmatrix}1,5&2,5\end{bmatrix}",
    ],
    "lost its superscript": [
        "1/((5s + 1) 2)",
        "1/(s0.5+1)",
        "2×103/s",
        "2·10-3/s",
        "10−3/s",
        "2(s+1)−1",
        "12.8e−10s/(s+1)",
        "12.8e-0.5s/(s+1)",
        "1/(s+1)*2e-3s",
        "12.8e-3s\n-----\n21s+1",
        r"\frac{-12.8e-3s}{s+1}",
    ],
    "part of the exponent": ["e^{-3}s/(s+1)", "L = 2; e^-2*L*s"],
    "raised point": ["0·5/(s+1)", "1/(s^0·5+1)"],
    "number of the equation": [
        "G = 2/(s+1) e^{-s} (3.1)",
        r"\frac{2}{s+1} \qquad (2-1)",
        "2*(s+1) [3]",
        "2\n---   (3)\ns+1",
    ],
    "fraction bar": [
        "G(s) = 12.8\n16.7s + 1",
        "T = 5\nG(s) = 2\n(T s + 1) exp(-s)",
        "G = 1/(s+1)\n + 2/s",
        "1   2\n---   ---\ns   s+1",
        "-----\ns+1",
        "2\n---\ns+1     (3)",
    ],
    "powers or terms": ["G =\n   1\n-------\n 2\ns  + 1"],
    "ambiguous": ["tf(1, [1 2; 3 4])", "tf([1; 2], [1 3 2])", "tf([[1, 2], [3, 4]], [1, 3, 2])"],
    "side by side": ["[[1 2] [3 4]]", "a = [1 2]; [a, a]"],
    "new element": ["[1/s -2/s, 3]", "g = 1/s; [g g, 3]", "zpk([], [-1+2i, -1-2i 0], 1)"],
    "discrete-time": [
        "tf(1, [1 2], 0.1)",
        "z = tf('z')",
        "G = tf(1,[1 2]); G.Ts = 1",
        str(ct.ss(1, 1, 1, 0, 0.1)),
        "1\n-----\nz + 2\n\nSample time: 0.1 seconds",
    ],
    "internal delays": [MATLAB_STATES + "\n  (values computed with all internal delays set to zero)"],
    "missing": [MATLAB_MATRIX.replace("   2:  0", ""), "g11 = 1/s; g22 = 2/s"],
    "already has a dead time": ["G = exp(-s)/s; G.InputDelay = 2"],
    "not worked out": [
        "g = 1/s; K = dcgain(g); H = K/(s+1)",
        "G = 1/s; G = c2d(G, 1)",
        "[n, d] = pade(1, 2); P = tf(n, d)",
    ],
    "Unknown name": [
        "G = 1/s; H = 1/(s+x)",
        "G = 1/s; change(G)",
        "os.system('x')",
        "G = 1/s; clear; H = 2*G",
    ],
    "nothing is run": ["G = 1/s;\nfor k = 1:2\nG = G/s;\nend"],
    "unclosed": ["G = 1/s; plot(t\nG = 2/s"],
    "conjugate": ["zpk([], -1+2i, 1)"],
    "complex number": ["1/(s+2i)"],
    "by element": ["np.array([[1, 2], [3, 4]]) * np.array([[1, 2], [3, 4]])"],
    "without its C": ["A = [1 2; 3 4]; B = [1; 0]"],
    "not expected": ["10'000/(s+1)", "1 + s + ... + s^5\n"],
    "not read": ["G = tf(1, [1 1]); G.num = 2"],
}


@pytest.mark.parametrize(("message", "text"), [(m, text) for m, texts in REFUSED.items() for text in texts])
def test_two_readings_are_named(message, text):
    with pytest.raises(InputError, match=message):
        parse(text)


def test_a_comma_that_could_mark_thousands_is_refused_in_a_number_field():
    for text in ("10,000", "-1,250"):
        with pytest.raises(InputError, match="thousands or decimals"):
            parse_number(text)
    assert [parse_number(text) for text in ("0,125", "1,25", "1234,567")] == [0.125, 1.25, 1234.567]
