"""Speed and memory, beside other ways to the same answer. Start with `python -m benchmarks -h`."""
