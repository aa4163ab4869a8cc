"""Finish the unsolved components with an integer program.

It has one Boolean variable for each edge, and allows at most one edge in each clique.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from convexmatch.algorithms.general_matching.clique_cover import CliqueCoverLP
from convexmatch.algorithms.general_matching.cliques import CliqueMatrix
from convexmatch.algorithms.general_matching.incumbent import Incumbent
from convexmatch.algorithms.ilp.backends import LARGEST_SUM, Program, Update
from convexmatch.algorithms.ilp.runner import run_solver
from convexmatch.algorithms.stages import stages
from convexmatch.graphs.arrays.covers import NO_CENTRAL_EDGE, Cliques, in_units
from convexmatch.runtime.arrays import (
    INT64_MAX,
    Array,
    Number,
    ceil_divide,
    exact_sum,
    inverse_permutation,
)
from convexmatch.runtime.sorting import sort_keys

_MAX_PASSES = 4
_MAX_DECIMALS = 9


def by_solver(cover_lp: CliqueCoverLP, wanted: Array) -> None:
    """Improve the `wanted` components until they are solved, or time is up.

    A solver gets the weights rounded up, so its best solution may fall a little short of its bound.
    That solution is then excluded, and a further pass bounds all the others.
    """
    if not stages().integer_program:
        return
    incumbent = cover_lp.incumbent
    components = np.flatnonzero(wanted)
    if not len(components) or incumbent.deadline.passed:
        return
    builder = _Models(cover_lp, wanted)
    components = components[np.argsort(incumbent.edge_counts[components], kind="stable")]
    models = [builder.of_component(component) for component in components.tolist()]
    for _ in range(_MAX_PASSES):
        solutions = _solve_once(incumbent, models)
        is_unsolved = incumbent.unsolved
        models = [
            model.without(solutions[model.component])
            for model in models
            if is_unsolved[model.component] and model.component in solutions
        ]
        if not models or incumbent.deadline.passed:
            return


def _solve_once(incumbent: Incumbent, models: list[_Model]) -> dict[int, Array]:
    """Run the solver on each model. Return, by component, the solutions that met their bound."""
    latest: dict[int, Array] = {}
    finished = {}

    def note(number: int, update: Update) -> None:
        model = models[number]
        component = np.array([model.component])
        if update.solution is not None:
            latest[number] = update.solution
            chosen = np.zeros(len(incumbent.chosen), bool)
            chosen[model.edges[update.solution[update.solution < len(model.edges)]]] = True
            incumbent.take(chosen)
        if update.bound is None:
            return
        bound = model.unit * max(update.bound, 0)
        is_float = incumbent.values.dtype.kind == "f"
        incumbent.limit(component, float(bound) if is_float else min(int(bound), INT64_MAX))
        if is_float:
            incumbent.mark_solved_within_rounding(model.component)
        if number in latest:
            reached = exact_sum(model.program.values[latest[number]])
            if update.bound <= reached * (1 + 1e-6):
                finished[model.component] = latest[number]

    def is_needed() -> bool:
        incumbent.keep_going("Solving the integer program")
        return bool(incumbent.unsolved[[model.component for model in models]].any())

    run_solver([model.program for model in models], incumbent.deadline, note, is_needed)
    return finished


class _Model(NamedTuple):
    """The program of one component. Its first variables are `edges`, and it counts in `unit`."""

    component: int
    program: Program
    edges: Array
    unit: Fraction

    def without(self, solution: Array) -> _Model:
        """Return the model with one more constraint, which excludes just this solution."""
        from scipy import sparse

        matrix, lower, upper, values, _ = self.program
        signs = np.full(len(values), -1.0)
        signs[solution] = 1
        matrix = sparse.vstack([matrix, sparse.csr_array(signs[None])], format="csr")
        lower, upper = np.r_[lower, -len(values)], np.r_[upper, len(solution) - 1]
        return self._replace(program=Program(matrix, lower, upper, values))


class _Models:
    """The constraints of all components, from which the model of each is cut."""

    def __init__(self, cover_lp: CliqueCoverLP, wanted: Array) -> None:
        from scipy import sparse

        incumbent, graph = cover_lp.incumbent, cover_lp.incumbent.graph
        self.graph, self._values = graph, incumbent.values
        is_overpaid = _overpaid(cover_lp)
        chosen = incumbent.chosen
        is_free = (graph.positive_weights > 0) & wanted[incumbent.of_edge] & (chosen | ~is_overpaid)
        edges = np.flatnonzero(is_free)
        degrees = np.bincount(np.r_[graph.u[edges], graph.v[edges]], None, graph.vertex_count)
        hubs = np.flatnonzero(degrees > stages().hub_degree)
        central_edges = np.flatnonzero((degrees[graph.u] > 0) & (degrees[graph.v] > 0))
        grown = cover_lp.cliques.select(cover_lp.cliques.central_edges == NO_CENTRAL_EDGE)
        matrix = CliqueMatrix(graph, Cliques.around(central_edges).plus(grown))

        # Map the variables to the edges and the vertex sums. A hub's sum is a variable of its own.
        sums = matrix.sums[:, edges]
        count, hub_rows = sums.shape[0], len(graph.u) + hubs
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
        self._place = inverse_permutation(self._variables.order, len(of_variable))
        self._start = np.r_[chosen[edges], is_matched]

    def of_component(self, component: int) -> _Model:
        """Return the model of one unsolved component."""
        first, stop = self._variables.keys.searchsorted([component, component + 1])
        variables = self._variables.source(np.arange(first, stop))
        rows = self._rows.source(
            np.arange(*self._rows.keys.searchsorted([component, component + 1]))
        )
        block = self.matrix[rows]
        entries = block.data, self._place[block.indices] - first, block.indptr
        matrix = type(block)(entries, shape=(len(rows), len(variables)))
        edges = self.edges[variables[variables < len(self.edges)]]
        values, unit = _as_integers(
            self.graph.positive_weights[edges], self._values[component].item()
        )
        values = np.pad(values, (0, len(variables) - len(edges)))
        start = np.flatnonzero(self._start[variables])
        program = Program(matrix, np.zeros(len(rows), np.int64), self.upper[rows], values, start)
        return _Model(component, program, edges, unit)


def _overpaid(cover_lp: CliqueCoverLP) -> Array:
    """Return a mask of the edges that the cover exceeds by more than the gap.

    No matching that contains such an edge can beat the incumbent.
    """
    incumbent, cover = cover_lp.incumbent, cover_lp.best
    paid = CliqueMatrix(incumbent.graph, cover.cliques).by_edge(cover.counts)
    surplus = np.ldexp((paid - cover_lp.needs).astype(float), cover.exponent)
    margin = 1e-9 * np.ldexp(cover_lp.totals.astype(float), cover.exponent) + 1e-320
    overpaid: Array = surplus > (cover_lp.excess + margin)[incumbent.of_edge]
    return overpaid


def _as_integers(weights: Array, known: Number) -> tuple[Array, Fraction]:
    """Return the weights as integer multiples of a unit, rounded up if necessary, and the unit.

    `known` is the weight of some matching. Floats are resolved to 2^-51 of it, if int64 allows.
    """
    if weights.dtype.kind == "i":
        step = ceil_divide(exact_sum(weights), LARGEST_SUM - len(weights))
        values, unit = ceil_divide(weights, step), Fraction(step)
    else:
        values, unit = _in_decimals(weights) or _in_powers_of_two(weights, known)
    common = int(np.gcd.reduce(values))
    return values // common, unit * common


def _in_decimals(weights: Array) -> tuple[Array, Fraction] | None:
    """Scale floats with at most 9 decimal places to exact integers, or return None."""
    for places in range(_MAX_DECIMALS + 1):
        if weights.max() >= LARGEST_SUM / len(weights) / 10**places:
            break
        values = np.round(weights * 10**places)
        if (values / 10**places == weights).all():
            return values.astype(np.int64), Fraction(1, 10**places)
    return None


def _in_powers_of_two(weights: Array, known: Number) -> tuple[Array, Fraction]:
    top = weights.max().item()
    finest = math.frexp(top)[1] + math.frexp((weights / top).sum())[1] - 60
    exponent = max(math.frexp(max(known, top))[1] - 52, finest)
    return in_units(weights, exponent), Fraction(2) ** exponent
