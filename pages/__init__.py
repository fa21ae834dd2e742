from wsplan.blas import use_one_blas_thread

use_one_blas_thread()
