"""Speed and memory, measured against peers and targets. Run `python -m benchmarks --help`."""
