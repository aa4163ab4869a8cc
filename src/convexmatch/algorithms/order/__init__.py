"""Recognition: find an order of the columns, or the reason why there is none."""
