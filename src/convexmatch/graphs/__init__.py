"""Graph and result types, their validation, and adapters for other libraries."""
