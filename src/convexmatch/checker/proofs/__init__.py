"""The kinds of proof. Each module checks, writes and reads one or two of them."""
