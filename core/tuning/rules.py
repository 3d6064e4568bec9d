"""The PID rules that courses teach, each a function from a simple model and numbers to a controller."""

from .pid import Pid
from .reduction import Reduced


def imc_pid(model: Reduced, beta: float) -> Pid:
    """The IMC rule for K exp(-D s) / (T s + 1), as Ramzi, Youlal and Haloua use it (their equation 17).

    Kp = (2 T + D) / (2 K (D + beta)),  Ti = T + D / 2,  Td = T D / (2 T + D)
    """
    ti = model.tau1 + model.theta / 2
    return Pid(ti / (model.gain * (model.theta + beta)), ti, model.tau1 * model.theta / (2 * ti))
