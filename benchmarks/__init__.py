"""Run each as a module, from the top of the checkout: python -m benchmarks.speed."""

from wsplan.blas import use_one_blas_thread

use_one_blas_thread()
