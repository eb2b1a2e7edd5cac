#!/usr/bin/python3
"""Repeat the experiments of the four companion papers, and rewrite their figures in docs/companions.md."""

from __future__ import annotations

import importlib

import harness

PAGE = harness.ROOT / "docs" / "companions.md"

# Each has a module named for it, whose `figures(engine)` yields tables with their methods.
MODELS = ("sticks", "sticks-em", "tissue", "mesoft")


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("models", nargs="*", help=f"any of {', '.join(MODELS)}; all if none is named")
    args = parser.parse_args()
    if not set(args.models) <= set(MODELS):
        parser.error(f"the models are {', '.join(MODELS)}")
    engine = harness.prepare(args.engine)
    for model in args.models or MODELS:
        module = importlib.import_module(f"paper_{model.replace('-', '_')}")
        harness.record_all(model, module.figures(engine), args.dry_run, PAGE)


if __name__ == "__main__":
    main()
