"""Speed and memory, as ratios to yardsticks in the same run. Run them with `make bench`."""
