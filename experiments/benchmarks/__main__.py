"""Prints the tables of docs/performance.md and docs/solvers.md; run it on an idle machine."""

import argparse
from importlib import import_module
from pkgutil import iter_modules

import polywh as pw
from experiments import benchmarks
from experiments.samples import hourly_prices
from experiments.tables import print_table

TABLES = {
    "peers": ["job", "polywh", "peer", "speed-up", "answer, equal on both sides"],
    "growth": ["job", "smaller", "larger", "time grows", "answer of the larger"],
    "branching": ["model", "solver", "runs", "root gap", "nodes", "time", "solved", "final gap", "share of the time"],
}


def main() -> None:
    names = [module.name for module in iter_modules(benchmarks.__path__) if not module.name.startswith("_")]
    modules = {name: import_module(f"{benchmarks.__name__}.{name}") for name in names}
    parts = {name: module for name, module in modules.items() if vars(module).keys() & TABLES}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(parts)} (default: all)")
    parser.add_argument("--prices", metavar="FILE", help="real hourly prices (default: synthetic ones)")
    parser.add_argument("--only", choices=list(TABLES))
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"no part is called {unknown.pop()}")
    prices = pw.read_prices(arguments.prices, skip_missing=True).values if arguments.prices else hourly_prices(8_760)
    print(f"Prices: {'from the file' if arguments.prices else 'synthetic'}\n")
    for table in [arguments.only] if arguments.only else TABLES:
        sources = [getattr(parts[name], table) for name in arguments.parts or parts if hasattr(parts[name], table)]
        if sources:
            print_table(TABLES[table], (row for rows in sources for row in rows(prices)))


if __name__ == "__main__":
    main()
