"""The paper's tables, the accuracy study and the benchmarks. Not part of the installed package."""
