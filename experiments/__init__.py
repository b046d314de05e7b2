"""The paper's experiments. Run them with `make`; `python -m experiments --help` lists them."""

import os

# An idle thread of OpenBLAS spins for 2ⁿ cycles, on a core that our compiled loops need. This must
# be set before NumPy loads.
os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "16")
