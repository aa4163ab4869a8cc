"""Certified maximum induced matchings in convex bipartite graphs.

The names in `__all__` are the public surface. The modules below this one are not.
"""

from convexmatch.api.ordering import convex_order
from convexmatch.api.scheduling import schedule
from convexmatch.api.solving import max_induced_matching, min_chain_cover, solve
from convexmatch.api.verifying import verify
from convexmatch.errors import CertificateError, InputError, NotConvexError
from convexmatch.frames.solving import solve_frame
from convexmatch.graphs.bipartite import BipartiteGraph
from convexmatch.graphs.circular import CircularGraph
from convexmatch.graphs.convex import ConvexGraph
from convexmatch.graphs.cover import ChainCover
from convexmatch.graphs.results import InducedMatching, Solution
from convexmatch.graphs.schedule import Schedule
from convexmatch.graphs.triad import TriadGraph
from convexmatch.plotting.figures import plot

__version__ = "0.1.0"

__all__ = [
    "BipartiteGraph",
    "CertificateError",
    "ChainCover",
    "CircularGraph",
    "ConvexGraph",
    "InducedMatching",
    "InputError",
    "NotConvexError",
    "Schedule",
    "Solution",
    "TriadGraph",
    "convex_order",
    "max_induced_matching",
    "min_chain_cover",
    "plot",
    "schedule",
    "solve",
    "solve_frame",
    "verify",
]
