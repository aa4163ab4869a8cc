"""The public names. The modules that they come from are not public."""

from convexmatch.api.convex_order import convex_order
from convexmatch.api.explain import explain
from convexmatch.api.graph_classes import (
    BipartiteGraph,
    CircularGraph,
    ConvexGraph,
    Graph,
    TriadGraph,
)
from convexmatch.api.plot import plot
from convexmatch.api.read import read
from convexmatch.api.restrict import restrict
from convexmatch.api.schedule import schedule
from convexmatch.api.solve import max_induced_matching, min_chain_cover, solve
from convexmatch.api.solve_frame import solve_frame
from convexmatch.api.verify import save_certificate, verify
from convexmatch.errors import CertificateError, InputError, NotConvexError, Obstruction
from convexmatch.graphs.builders.any_graph import GraphLike
from convexmatch.solver.results.covers import ChainCover, CliqueCover
from convexmatch.solver.results.explanation import Explanation, Reason
from convexmatch.solver.results.matching import InducedMatching, Solution
from convexmatch.solver.results.schedule import Schedule

__all__ = [
    "BipartiteGraph",
    "CertificateError",
    "ChainCover",
    "CircularGraph",
    "CliqueCover",
    "ConvexGraph",
    "Explanation",
    "Graph",
    "GraphLike",
    "InducedMatching",
    "InputError",
    "NotConvexError",
    "Obstruction",
    "Reason",
    "Schedule",
    "Solution",
    "TriadGraph",
    "convex_order",
    "explain",
    "max_induced_matching",
    "min_chain_cover",
    "plot",
    "read",
    "restrict",
    "save_certificate",
    "schedule",
    "solve",
    "solve_frame",
    "verify",
]
