"""From proofs to bytes, and back."""
