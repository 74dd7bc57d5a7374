//! Kernel and figure jobs.

fn main() {}
