"""Support code that knows nothing of graphs: kernels, sorting, threads, memory and messages."""
