"""Run kernels in the interpreter for small inputs, and compile them with Numba for large ones."""
