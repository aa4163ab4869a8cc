"""What a user would write today. Each takes the rows' ends and returns the best size."""

import networkx as nx
import numpy as np

from benchmarks.ordering import edge_list


def clique(first, last):
    rows, columns = edge_list(first, last)
    graph = nx.Graph(zip(rows.tolist(), (-1 - columns).tolist(), strict=True))
    return nx.max_weight_clique(nx.complement(nx.power(nx.line_graph(graph), 2)), None)[1]


def tight_model(first, last):
    """For each edge uv, one at most of all the edges at u and v: y(u) + y(v) - x(uv) <= 1."""
    rows, columns = edge_list(first, last)
    return rows, np.unique(columns, return_inverse=True)[1] + len(first)


def highs(first, last):
    from scipy import optimize, sparse

    ends = np.concatenate(tight_model(first, last))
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
        options={"mip_rel_gap": 0},
    )
    return round(-result.fun)


def cp_sat(first, last):
    from ortools.sat.python import cp_model

    model, (rows, columns) = cp_model.CpModel(), tight_model(first, last)
    used = [model.new_bool_var("") for _ in range(columns.max() + 1)]
    chosen, at = [model.new_bool_var("") for _ in rows], [[] for _ in used]
    for edge, row, column in zip(chosen, rows, columns, strict=True):
        at[row].append(edge)
        at[column].append(edge)
        model.add(used[row] + used[column] - edge <= 1)
    for vertex, edges in zip(used, at, strict=True):
        model.add_exactly_one([~vertex, *edges])
    model.maximize(cp_model.LinearExpr.sum(chosen))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 8  # fewer leave out the subsolvers that prove bounds
    assert solver.solve(model) == cp_model.OPTIMAL
    return round(solver.objective_value)


def sage_order(rows, columns):
    """An order of the columns by passagemath's PQ-tree, which orders sets of rows."""
    from sage.graphs.pq_trees import reorder_sets

    sets = {}
    for row, column in zip(rows.tolist(), columns.tolist(), strict=True):
        sets.setdefault(column, [-1 - column]).append(row)
    return [-1 - min(held) for held in reorder_sets(list(map(frozenset, sets.values())))]
