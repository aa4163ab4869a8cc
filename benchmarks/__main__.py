"""Run all parts, or those named: python -m benchmarks core peers"""

import importlib
import sys

PARTS = [
    "core",
    "weighted",
    "ranges",
    "ordering",
    "proofs",
    "circles_and_triads",
    "general",
    "searching",
    "schedules",
    "demands",
    "small_graphs",
    "search_proofs",
    "frames",
    "command",
    "first_runs",
    "chips",
    "large_files",
    "ways_in",
    "scaling",
    "peers",
]

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"no such part: {', '.join(unknown)}; the parts are {', '.join(PARTS)}")
    for name in sys.argv[1:] or PARTS:
        part = importlib.import_module(f"benchmarks.{name}")
        print(f"\n### {part.__doc__.splitlines()[0].rstrip('.')}\n")
        part.main()
