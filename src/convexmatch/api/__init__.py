"""The public functions and graph classes, with one module for each main function."""
