"""The bare arrays. They are all that the algorithms and the checkers see."""
