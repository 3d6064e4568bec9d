"""The one request that drives every page: a link and edits in, the new link and the changed views out.

The server keeps nothing about a visitor, so any worker on any machine can answer any request.
"""

from .answer import warm_up
from .route import install

__all__ = ["install", "warm_up"]
