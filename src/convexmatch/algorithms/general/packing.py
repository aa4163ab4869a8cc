"""Finish open components with a solver: a Boolean for each edge, and one at most in a clique."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from convexmatch.algorithms.general.clique_matrix import CliqueMatrix
from convexmatch.algorithms.general.covering import Covering
from convexmatch.algorithms.solvers.program import INFEASIBLE, Program, Update
from convexmatch.algorithms.solvers.running import run_solver
from convexmatch.algorithms.solvers.worker import has_cp_sat
from convexmatch.core.cliques import NO_CENTRE, Cliques
from convexmatch.runtime.arrays import INT64_MAX, Array, ceil_divide, positions_in
from convexmatch.runtime.sorting import sort_keys

_EXACT = 2**52  # both solvers compare values as floats
_HUB = 32  # a vertex with more edges gets a variable for their sum, or the model would be quadratic


def by_solver(covering: Covering, wanted: Array) -> None:
    """Improve the `wanted` components until they are settled, or time is up."""
    incumbent = covering.incumbent
    components = np.flatnonzero(wanted)
    if not len(components) or incumbent.deadline.passed:
        return
    models = _Models(covering, wanted)
    components = components[np.argsort(incumbent.edge_counts[components], kind="stable")]
    parts = [models.of_component(component) for component in components.tolist()]

    def note(number: int, update: Update) -> None:
        part, component = parts[number], components[number : number + 1]
        if update.solution is not None:
            chosen = np.zeros(len(incumbent.chosen), bool)
            chosen[part.edges[update.solution[update.solution < len(part.edges)]]] = True
            incumbent.take(chosen)
        if update.bound is not None and update.bound != INFEASIBLE:
            bound = part.unit * update.bound
            is_float = incumbent.values.dtype.kind == "f"
            incumbent.limit(component, float(bound) if is_float else min(int(bound), INT64_MAX))
        if update.is_optimal and part.is_exact:
            incumbent.settle(component)

    def is_needed() -> bool:
        incumbent.keep_going("Solving the integer program")
        return bool(incumbent.open[components].any())

    run_solver([part.program for part in parts], incumbent.deadline, note, is_needed)


class _Model(NamedTuple):
    """A program whose first variables are `edges`, and whose values count in `unit`."""

    program: Program
    edges: Array
    unit: Fraction
    is_exact: bool  # a best solution is a best matching


class _Models:
    """The constraints of all components, from which each takes its own."""

    def __init__(self, covering: Covering, wanted: Array) -> None:
        from scipy import sparse

        incumbent, graph = covering.incumbent, covering.incumbent.graph
        self.graph = graph
        is_overpaid = _overpaid(covering)
        chosen = incumbent.chosen
        is_free = (graph.gains > 0) & wanted[incumbent.of_edge] & (chosen | ~is_overpaid)
        edges = np.flatnonzero(is_free)
        degrees = np.bincount(np.r_[graph.one[edges], graph.other[edges]], None, graph.vertex_count)
        hubs = np.flatnonzero(degrees > _HUB)
        centres = np.flatnonzero((degrees[graph.one] > 0) & (degrees[graph.other] > 0))
        grown = covering.cliques.select(covering.cliques.centres == NO_CENTRE)
        matrix = CliqueMatrix(graph, Cliques.around(centres).plus(grown))

        # From the variables to the edges and their sums, of which a hub's is its own variable.
        sums = matrix.sums[:, edges]
        count, hub_rows = sums.shape[0], len(graph.one) + hubs
        is_spelt_out = np.ones(count)
        is_spelt_out[hub_rows] = 0
        of_hubs = sparse.eye_array(count, format="csc")[:, hub_rows]
        expansion = sparse.hstack([sparse.diags_array(is_spelt_out) @ sums, of_hubs], format="csr")
        at_most_one = matrix.terms @ expansion
        at_most_one.eliminate_zeros()
        at_most_one = at_most_one[np.diff(at_most_one.indptr) > 1]
        definitions = sparse.hstack([sums[hub_rows], -sparse.eye_array(len(hubs))], format="csr")
        self.matrix: Any = sparse.vstack([at_most_one, definitions], format="csr")
        self.upper = np.repeat([1, 0], [at_most_one.shape[0], len(hubs)])
        self.edges = edges
        is_matched = sums[hub_rows] @ chosen[edges].astype(float) > 0
        of_variable = np.r_[incumbent.of_edge[edges], incumbent.component[hubs]]
        self._variables = sort_keys(of_variable)
        self._rows = sort_keys(of_variable[self.matrix.indices[self.matrix.indptr[:-1]]])
        self._place = positions_in(self._variables.order, len(of_variable))
        self._start = np.r_[chosen[edges], is_matched]

    def of_component(self, component: int) -> _Model:
        """The model of one open component."""
        first, stop = self._variables.keys.searchsorted([component, component + 1])
        variables = self._variables.source(np.arange(first, stop))
        rows = self._rows.source(
            np.arange(*self._rows.keys.searchsorted([component, component + 1]))
        )
        block = self.matrix[rows]
        entries = block.data, self._place[block.indices] - first, block.indptr
        matrix = type(block)(entries, shape=(len(rows), len(variables)))
        edges = self.edges[variables[variables < len(self.edges)]]
        values, unit, is_exact = _as_integers(self.graph.gains[edges])
        values = np.pad(values, (0, len(variables) - len(edges)))
        start = np.flatnonzero(self._start[variables])
        program = Program(matrix, np.zeros(len(rows), np.int64), self.upper[rows], values, start)
        return _Model(program, edges, unit, is_exact)


def _overpaid(covering: Covering) -> Array:
    """The edges that the cover pays too much for: with one, a matching is below the incumbent."""
    incumbent, cover = covering.incumbent, covering.best
    paid = CliqueMatrix(incumbent.graph, cover.cliques).by_edge(cover.counts)
    surplus = np.ldexp((paid - covering.needs).astype(float), cover.exponent)
    margin = 1e-9 * np.ldexp(covering.totals.astype(float), cover.exponent) + 1e-320
    overpaid: Array = surplus > (covering.excess + margin)[incumbent.of_edge]
    return overpaid


def _as_integers(gains: Array) -> tuple[Array, Fraction, bool]:
    """Gains rounded up to what a solver can take, their unit, and whether they serve as well."""
    top = gains.max().item()
    if isinstance(top, float):
        return np.ceil(gains / top * 2**30).astype(np.int64), Fraction(top) / 2**30, True
    most = _EXACT // len(gains) if has_cp_sat() else 2**30
    unit = max(ceil_divide(top, most), int(np.gcd.reduce(gains)))
    values = ceil_divide(gains, unit)
    return values, Fraction(unit), not (gains % unit).any() and values.sum() < 10**9
