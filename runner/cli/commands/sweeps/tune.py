"""`packbench tune` searches for a solver's best parameters."""

import argparse
import json
import os
import shlex

from packbench.runner.cli import options
from packbench.runner.cli.slurm import handed_to_slurm
from packbench.runner.console.terminal import printable

_EXAMPLE = """\
keys: those of run, and tune.trials (32), tune.batch (8), tune.holdout (0.33).
A parameter is searched when it has several values: a,b or range(5,50) or interval(0.1,0.9),
or tag(log,interval(0.001,1)). See docs/how-to/tuning.md.
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EXAMPLE
    options.add_sweep_options(parser)
    options.add_json_option(parser)


def execute(arguments: argparse.Namespace) -> int:
    from packbench.runner.api.sweep import folder_of
    from packbench.runner.tuning.tune import tune, tuning_plan

    words, planner = options.sweep_words(arguments)
    plan = tuning_plan(words, planner)
    if handed_to_slurm(arguments, plan, folder_of(plan, arguments.out)):
        return 0
    tuned = tune(words, plan, arguments.out)
    if arguments.json:
        facts = {"params": json.loads(tuned.winner.params), "config": str(tuned.config)}
        facts |= {"solver": tuned.name, "change": tuned.change, "unseen": tuned.unseen}
        print(json.dumps(facts | {"refused": tuned.refused}))
        return 0
    print(f"Winner: {printable(tuned.winner.label)}\n{tuned.result}")
    if tuned.refused:
        print(f"Candidates that were refused or failed: {len(tuned.refused):,} (see the warnings).")
    folders = filter(None, [str(tuned.out / "conf"), os.environ.get("PACKBENCH_CONF")])
    variable = f"PACKBENCH_CONF={shlex.quote(os.pathsep.join(folders))}"
    print(f"\nConfig:  {tuned.config}")
    print(f"Use it:  {variable} packbench run solver={tuned.winner.name},{tuned.name} ...")
    return 0
