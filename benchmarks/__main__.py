"""Print the results of each `bench_*` module's `run()` as a Markdown table."""

import importlib
import sys
from pathlib import Path

available = [path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py")]

if __name__ == "__main__":
    unknown = set(sys.argv[1:]) - set(available)
    if unknown:
        sys.exit(f"No benchmark {', '.join(unknown)}. Choose from {', '.join(sorted(available))}.")
    print("| Work | Measured | Target |\n|---|---|---|")
    for name in sys.argv[1:] or sorted(available):
        for result in importlib.import_module(f"benchmarks.bench_{name}").run():
            figure = f"{result.value:,.0f}" if result.value >= 100 else f"{result.value:.3g}"
            print(f"| {result.work} | {figure} {result.unit} | {result.verdict} |", flush=True)
