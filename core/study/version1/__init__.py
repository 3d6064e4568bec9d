"""Format 1, and the rules of its time. Nothing here is for new work, and what it computes must never change.

A study of format 1 stored only the knobs that were moved, and left the length of its run and its model text
to the code of its day. `migrated` works all of that out as that code did, and stores it. Rules that have not
changed since are called where they stand today: before changing one, copy it here.
"""

from .migration import migrated

__all__ = ["migrated"]
