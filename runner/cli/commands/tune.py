"""`packbench tune`."""

import argparse
import json

from packbench.runner.cli import options
from packbench.runner.console.terminal import printable

_EXAMPLE = """\
keys: those of run, and tune.trials (32), tune.batch (8), tune.holdout (0.33).
A parameter is searched when it has several values: a,b or range(5,50) or interval(0.1,0.9),
or tag(log,interval(0.001,1)). See docs/tuning.md.
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EXAMPLE
    options.add_sweep_options(parser)
    options.add_json_option(parser)


def execute(arguments: argparse.Namespace) -> int:
    from packbench.runner.tuning.tune import tune

    words, planner = options.sweep_words(arguments)
    tuned = tune(words, planner, arguments.out)
    if arguments.json:
        facts = {"params": json.loads(tuned.winner.params), "config": str(tuned.config)}
        print(json.dumps(facts | {"change": tuned.change, "unseen": tuned.unseen}))
    else:
        print(f"Winner: {printable(tuned.winner.label)}\n{tuned.result}\n\nConfig:  {tuned.config}")
        print(f"Use it:  PACKBENCH_CONF={tuned.out / 'conf'} ... solver={tuned.winner.name}-tuned")
    return 0
