"""The guesses about what a file means. Each returns a description, and builds no graph.

A few decisions are made elsewhere, because they need every byte or cell, or belong to one kind of
file:

- the encoding, in `parsers.encoding`;
- ragged lines and comment lines, in `parsers.delimited`;
- the sheet of a workbook, in `parsers.excel`;
- the decimal mark, in `table.numbers`, and the order of day and month, in `table.times`;
- the columns of a plan, in `to_graph.plans`.

The `holds_*` functions in `table.column_types` only supply evidence for the guesses here.
"""
