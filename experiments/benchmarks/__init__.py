"""The benchmarks behind docs/background/performance.md. Each yields the rows of a table."""
