"""The public graph types, the records behind them, and their labels."""
