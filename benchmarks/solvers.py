"""What a user would write today. Each takes the rows' ends and returns the best size."""

import networkx as nx
import numpy as np

from benchmarks.ordering import edge_list


def clique(first, last):
    rows, columns = edge_list(first, last)
    graph = nx.Graph(zip(rows.tolist(), (-1 - columns).tolist(), strict=True))
    return nx.max_weight_clique(nx.complement(nx.power(nx.line_graph(graph), 2)), None)[1]


def tight_model(first, last):
    """Model each edge uv as y(u) + y(v) - x(uv) <= 1: at most one edge at u or v is chosen."""
    rows, columns = edge_list(first, last)
    return rows, np.unique(columns, return_inverse=True)[1] + len(first)


def highs(first, last):
    return highs_on(*tight_model(first, last))


def highs_on(one, other, seconds=np.inf):
    """Return the optimum by HiGHS for a graph with these edges, or None if time ran out."""
    from scipy import optimize, sparse

    ends = np.concatenate([one, other])
    count, vertices = len(ends) // 2, ends.max() + 1
    touch = sparse.coo_array((np.ones(len(ends)), (ends, np.tile(np.arange(count), 2))))
    matrix = sparse.block_array(
        [[touch, -sparse.eye_array(vertices)], [-sparse.eye_array(count), touch.T]]
    )
    upper = np.r_[np.zeros(vertices), np.ones(count)]
    result = optimize.milp(
        np.r_[-np.ones(count), np.zeros(vertices)],
        integrality=1,
        bounds=(0, 1),
        constraints=(matrix, 0, upper),
        options={"mip_rel_gap": 0, "time_limit": seconds},
    )
    return round(-result.fun) if result.status == 0 else None


def cp_sat(first, last):
    return cp_sat_on(*tight_model(first, last))


def cp_sat_on(one, other, seconds=np.inf, weights=None):
    """Return the optimum by CP-SAT, with the best settings that we know."""
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    used = [model.new_bool_var("") for _ in range(max(one.max(), other.max()) + 1)]
    chosen, at = [model.new_bool_var("") for _ in one], [[] for _ in used]
    for edge, u, v in zip(chosen, one, other, strict=True):
        at[u].append(edge)
        at[v].append(edge)
        model.add(used[u] + used[v] - edge <= 1)
        model.add_bool_or(~used[u], ~used[v], edge)
    for vertex, edges in zip(used, at, strict=True):
        model.add_exactly_one([~vertex, *edges])
    positive_weights = [1] * len(chosen) if weights is None else weights.tolist()
    model.maximize(cp_model.LinearExpr.weighted_sum(chosen, positive_weights))
    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.num_workers, settings.max_time_in_seconds = 1, seconds
    settings.optimize_with_core, settings.max_presolve_iterations = True, 1
    settings.linearization_level = settings.symmetry_level = settings.cp_model_probing_level = 0
    return round(solver.objective_value) if solver.solve(model) == cp_model.OPTIMAL else None


def plain_cp_sat(one, other, seconds, weights):
    """Return the optimum by CP-SAT as it comes, with "at most one" at the ends of each edge."""
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    chosen = [model.new_bool_var("") for _ in one]
    at = [set() for _ in range(max(one.max(), other.max()) + 1)]
    for edge, ends in enumerate(zip(one, other, strict=True)):
        for end in ends:
            at[end].add(edge)
    for u, v in zip(one, other, strict=True):
        model.add_at_most_one(chosen[edge] for edge in at[u] | at[v])
    model.maximize(cp_model.LinearExpr.weighted_sum(chosen, weights.tolist()))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    return round(solver.objective_value) if solver.solve(model) == cp_model.OPTIMAL else None


def sage_order(rows, columns):
    """An order of the columns by passagemath's PQ-tree, which orders sets of rows."""
    from sage.graphs.pq_trees import reorder_sets

    sets = {}
    for row, column in zip(rows.tolist(), columns.tolist(), strict=True):
        sets.setdefault(column, [-1 - column]).append(row)
    return [-1 - min(held) for held in reorder_sets(list(map(frozenset, sets.values())))]
