//! Frame pools shared by the benchmarks.
