from functools import cache

from core.examples import EXAMPLES

STEPS = [(key, k + 1) for key, example in EXAMPLES.items() for k in range(len(example.stops))]


@cache
def lesson(key):
    return EXAMPLES[key].study()
