"""The measurements that docs/benchmarks.md reports."""
