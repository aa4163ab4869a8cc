"""Read graphs from files and tables, and write results."""
