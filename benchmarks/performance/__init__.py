"""Speed and memory, each beside a baseline from the same run. See `python -m benchmarks.performance --help`."""
