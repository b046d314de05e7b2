"""Experiments that are not the paper's: engine `context`, and the benchmarks."""
