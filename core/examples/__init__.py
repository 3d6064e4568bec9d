"""The worked examples: studies with a guide, and the published figures that each is held against."""

from . import chuong, extruder, fractional_pay, gude, ill_conditioned, li_chen, muresan, order, ramzi
from .example import Example, Published

COURSE = {
    "First steps: one loop": (
        order.ORDER,
        extruder.EXTRUDER,
        gude.REACTION_P2,
        fractional_pay.FRACTIONAL_PAY,
    ),
    "Loops that interact": (
        ramzi.AEROTHERMIC,
        li_chen.THERMO_ELECTRIC,
        muresan.QUADRUPLE_TANK,
        muresan.TANK_LOADS,
    ),
    "Model errors and long dead times": (
        muresan.MODEL_ERROR,
        ill_conditioned.LV_COLUMN,
        li_chen.HALF_ORDER_WOOD_BERRY,
        chuong.HEAVY_OIL,
    ),
    "Research: the papers put to the test": (
        gude.REACTION_P1,
        li_chen.SINUSOIDAL,
        chuong.WOOD_BERRY,
        chuong.VINANTE_LUYBEN,
    ),
}
EXAMPLES = {example.key: example for part in COURSE.values() for example in part}

__all__ = ["COURSE", "EXAMPLES", "Example", "Published"]
