"""What every layer stands on: kernels, threads, sorting, memory and progress."""
