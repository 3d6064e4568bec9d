"""Speed and memory, each as a ratio in one run. docs/performance.md has the figures."""

import os

# As in the dashboard. More threads slow small matrices, and would flatter us against python-control.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
