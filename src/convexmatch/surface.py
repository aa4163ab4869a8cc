"""The public names. The modules that they come from are not public."""

from convexmatch.api.explaining import explain
from convexmatch.api.ordering import convex_order
from convexmatch.api.restricting import restrict
from convexmatch.api.scheduling import schedule
from convexmatch.api.solving import max_induced_matching, min_chain_cover, solve
from convexmatch.errors import CertificateError, InputError, NotConvexError, Obstruction
from convexmatch.files.certificates.public import save_certificate, verify
from convexmatch.files.reading import read
from convexmatch.frames.solving import solve_frame
from convexmatch.graphs.public.bipartite import BipartiteGraph
from convexmatch.graphs.public.ordinary import Graph
from convexmatch.graphs.public.ranges import CircularGraph, ConvexGraph
from convexmatch.graphs.public.triad import TriadGraph
from convexmatch.plotting.figures import plot
from convexmatch.results.cliques import CliqueCover
from convexmatch.results.cover import ChainCover
from convexmatch.results.explanation import Explanation, Reason
from convexmatch.results.matching import InducedMatching, Solution
from convexmatch.results.schedule import Schedule

__all__ = [
    "BipartiteGraph",
    "CertificateError",
    "ChainCover",
    "CircularGraph",
    "CliqueCover",
    "ConvexGraph",
    "Explanation",
    "Graph",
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
