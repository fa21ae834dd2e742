"""A setting for wsplan's own processes. A program that imports the package is left as it is."""

import os


def use_one_blas_thread() -> None:
    """The engine's matrix products are small, so more threads only spin. Call it before NumPy loads."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
