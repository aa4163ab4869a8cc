"""A table that is still being read."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from typing import Any

from convexmatch.io.table.table import Table
from convexmatch.runtime.threads import one_ahead


@dataclass(frozen=True)
class TableStream:
    """The first block of a table's rows, and a way to read the others.

    `head` also carries what is known about the whole table, such as its format and column names.
    `blocks` takes the columns that are needed, and yields the further blocks. It can be called only
    once. It is None for a small file, whose head has all its rows. `streaming.collect` turns a
    stream into a table.
    """

    head: Table
    blocks: Callable[[Collection[int]], Iterator[Table]] | None = None

    def with_head(self, head: Table) -> TableStream:
        """Return the same rows under a head that says more about the table, such as its format."""
        return replace(self, head=head)

    def map(self, change: Callable[[Any], Table]) -> TableStream:
        """Apply `change` to every block. Each is passed with the head's type and column names."""
        head, blocks = self.head, self.blocks
        if blocks is None:
            return TableStream(change(head))

        def changed_blocks(needed: Collection[int]) -> Iterator[Table]:
            for block in one_ahead(blocks(needed)):
                facts: Any = {"lines": block.lines, "comment_count": block.comment_count}
                yield change(replace(head, columns=block.columns, **facts))

        return TableStream(change(head), changed_blocks)
