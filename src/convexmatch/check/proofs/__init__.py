"""One file for each kind of proof: its checker, and its fields in a certificate."""
