"""The checkers. They trust nothing in a certificate and never import the algorithms."""
