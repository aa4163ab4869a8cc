"""Check answers and proofs. This package cannot import the algorithms whose output it checks."""
