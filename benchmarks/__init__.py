"""Speed measurements. `make bench` runs them all; `make bench ARGS=core` runs `bench_core`."""
