"""The benchmarks behind docs/performance.md. Each yields rows: work, target, measured, met."""
