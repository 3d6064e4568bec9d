"""Bounds on input, enforced wherever that input enters `core`."""

MAX_TEXT = 20_000  # characters of model text
MAX_NESTING = 50  # brackets and powers inside one another
MAX_SIZE = 6  # inputs or outputs of a plant
MAX_EXPONENT = 50  # any power, and the order of a whole element
MAX_SAMPLES = 200_001  # points of one simulation
MAX_RECORD_BYTES = 20_000_000  # a record's file, packed or unpacked
MAX_RECORD_ROWS = 500_000
MAX_LINK_BYTES = 400_000  # a link's study, unpacked; the largest of format 1 grow to this when migrated
