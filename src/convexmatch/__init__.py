"""Induced matchings and strong edge colourings in any graph, with checked proofs.

`solve` chooses the most pairs that do not interfere, and `schedule` puts all pairs in the fewest
rounds. Ranges with points take linear time; other graphs take `general=True`. `read` opens a file,
`verify` checks an answer, and `plot` draws it.

The names in `__all__` are public, and so is the module `paper`, which has the algorithms of Klemz
and Rote as printed. They are loaded on first use, so that the command can set up its process before
NumPy starts.
"""

import convexmatch.runtime.forks  # noqa: F401  (it has to see every fork)
from convexmatch.runtime.version import __version__ as __version__

TYPE_CHECKING = False
if TYPE_CHECKING:
    from convexmatch import paper as paper
    from convexmatch.api.exports import *  # noqa: F403
else:

    def __getattr__(name):
        import importlib

        if name == "paper":
            return importlib.import_module("convexmatch.paper")
        surface = importlib.import_module("convexmatch.api.exports")
        for public in ["__all__", *surface.__all__]:
            globals()[public] = getattr(surface, public)
        if name not in globals():
            raise AttributeError(f"module 'convexmatch' has no attribute {name!r}")
        return globals()[name]

    def __dir__():
        return sorted({*__getattr__("__all__"), *globals()})
