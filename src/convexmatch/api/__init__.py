"""The public functions: they pick the algorithm, and answer in the caller's own terms."""
