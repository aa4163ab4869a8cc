"""The algorithms that find answers and proofs. They work on plain arrays, and check nothing."""
