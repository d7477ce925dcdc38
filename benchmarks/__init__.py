"""Speed and memory beside other programs. Run `python -m benchmarks`; docs/performance.md has the method."""
