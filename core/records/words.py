"""What the names of columns say, in the languages and abbreviations of control rooms and laboratories."""

import re


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


TIME = _words("t time timestamp stamp date datetime elapsed millis tout zeit tiempo tempo temps czas epoch")
COUNTER = _words("index idx sample samples n no nr id row k unnamed sequence seq scan point pt")
SURELY_INPUT = _words("u input inputs mv op co pwm duty entrada eingang stellgröße stellwert entrée commande")
INPUT = SURELY_INPUT | _words("q in heater control valve pump fan power vin uin")
OUTPUT = _words("y out output outputs pv cv temp temperature level salida ausgang istwert sortie vout uout")
SETPOINT = _words("sp set setpoint ref reference target error sollwert consigne")
STATE = _words("auto manual mode quality validity alarm flag")
CLOCK_UNITS = {
    "ns": _words("ns nanos nanoseconds"),
    "us": _words("us µs μs usec micros microseconds"),
    "ms": _words("ms msec millis millisecond milliseconds"),
    "s": _words("s sec secs second seconds seg sek sekunden segundos secondes"),
    "min": _words("min mins minute minutes minuten minutos"),
    "h": _words("h hr hrs hour hours stunden horas heures"),
    "d": _words("day days"),
}
CLOCK = TIME.union(*CLOCK_UNITS.values())

# The columns of a historian's long format.
TAG = _words(
    "tag tagname tagid tagindex name varname variable point pointname signal sensor channel item itemid "
    "parameter field entity topic metric key tagpath node nodeid kanal"
)
VALUE = _words("value val varvalue reading state wert valor valeur floatvalue avg average")
QUALITY = _words("quality status qualität")
UNIT = _words("unit units uom engunits einheit")


def words_of(label: str) -> frozenset[str]:
    """The words of a column's name and unit. "T1" is a temperature, so it does not yield "t"."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"\bT\d*\b(?! ?[(\[]?m?s)", "temp", label))
    return frozenset(re.findall(r"[^\W\d_]+", text.lower()))
