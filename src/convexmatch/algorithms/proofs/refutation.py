"""Record the backtracking that fails to fit a graph's edges into a given number of colours."""

from typing import Any

from convexmatch.algorithms.proofs.conflict_sets import Budget, ConflictSets, GaveUp, members

MAX_NODES = 500_000
MAX_DEPTH = 200  # deeper JSON is too much for many parsers


def refute(
    conflicts: ConflictSets, clique: list[int], colour_count: int, most: int | None, budget: Budget
) -> list[Any]:
    """Return a tree that shows that `colour_count` colours are too few, or raise GaveUp.

    The edges of `clique`, given by their names, are placed first. After them comes the edge with
    the fewest colours left, as in DSATUR. No colour may have more than `most` edges.
    """
    sets, names, _ = conflicts
    everything = (1 << len(sets)) - 1
    first = [names.index(name) for name in clique]

    def most_urgent(waiting: int, barred: list[int]) -> int:
        # Count the bars on all edges at once, in binary, with one integer for each digit.
        digits: list[int] = []
        for carry in barred:
            for power, digit in enumerate(digits):
                digits[power], carry = digit ^ carry, digit & carry
            digits += [carry] * bool(carry)
        urgent = waiting
        for digit in reversed(digits):
            urgent = urgent & digit or urgent
        return max(members(urgent), key=lambda edge: (sets[edge] & waiting).bit_count())

    def place(waiting: int, barred: list[int], sizes: list[int]) -> list[Any]:
        """`barred` has the edges that cannot take each open colour, and `sizes` its size."""
        depth = sum(sizes)
        if not waiting or depth > MAX_DEPTH:
            raise GaveUp
        budget.spend(len(barred))
        edge = first[depth] if depth < len(first) else most_urgent(waiting, barred)
        children = []
        for colour in range(min(len(barred) + 1, colour_count)):
            is_new = colour == len(barred)
            if is_new or not barred[colour] >> edge & 1:
                next_barred, next_sizes = barred + [0] * is_new, sizes + [0] * is_new
                next_sizes[colour] += 1
                next_barred[colour] |= everything if next_sizes[colour] == most else sets[edge]
                children.append(place(waiting ^ (1 << edge), next_barred, next_sizes))
        return [names[edge], children]

    return place(everything, [], [])
