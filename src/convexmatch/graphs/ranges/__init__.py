"""From ranges and points in the caller's units to rows over numbered columns."""
