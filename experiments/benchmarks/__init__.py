"""The benchmarks behind docs/background/performance.md. Each yields rows: work, target, measured, met."""
