"""`packbench run` runs a sweep on Ray."""

import argparse
import json
import re
import shlex
import sys
from pathlib import Path

from packbench.datasets.notes import summarise
from packbench.runner.cli import options
from packbench.runner.cli.slurm import handed_to_slurm
from packbench.runner.console.redaction import redacted

_EXAMPLES = """\
keys: experiment, solver, solver.<parameter>, instances, replications, seed, budget.seconds,
  budget.evaluations, workers, cluster, cluster.cpus, cluster.address, tracking, and a few more
  (docs/reference/experiments.md). A comma or range() makes a sweep.

examples:
  packbench run experiment=quickstart
  packbench run --instances 'orders/*.json' --out results/orders replications=5 budget.seconds=20
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EXAMPLES
    options.add_sweep_options(parser)
    parser.add_argument("--dry-run", action="store_true", help="print the plan and its cost only")
    options.add_json_option(parser)


def execute(arguments: argparse.Namespace) -> int:
    words, planner = options.sweep_words(arguments)
    plan = planner(words)
    from packbench.runner.api import sweep
    from packbench.runner.cli import summary

    out = sweep.folder_of(plan, arguments.out)
    instances = dict.fromkeys(spec.instance for spec in plan.specs)
    options.print_notes(summarise((each.name, each.notes) for each in instances))
    if arguments.dry_run:
        overview = summary.plan_overview(plan, out)
        print(json.dumps(overview) if arguments.json else summary.plan_text(overview))
    if handed_to_slurm(arguments, plan, out) or arguments.dry_run:
        return 0
    try:
        done = sweep.execute(plan, out)
    except KeyboardInterrupt:
        print(f"Finished runs are in {out}; the same command runs the rest.", file=sys.stderr)
        raise
    if arguments.json:
        facts = {"out": str(out), "runs": len(done.runs), "executed": done.executed}
        page = done.report and str(done.report.page)
        facts |= {"failed": done.failed, "report": page}
        print(json.dumps(facts | summary.sweep_facts(done.overview)))
    else:
        print(summary.sweep_text(done.overview, done.runs), end="\n\n")
        print(f"Results: {out}")
        if done.tracking_uri and done.experiment_id:
            print(f"MLflow:  {_how_to_open(done.tracking_uri, done.experiment_id)}")
        if done.report:
            print(f"Report:  {done.report.page}")
    return 1 if done.failed else 0


def _how_to_open(uri: str, experiment_id: str) -> str:
    from packbench.runner.tracking.location import DEFAULT_DATABASE, DEFAULT_PORT, database_uri
    from packbench.runner.tracking.views import link

    if uri.startswith(("http://", "https://")):
        return link(re.sub(r"(?<=://)[^/]*@", "", redacted(uri)), experiment_id)
    is_default = uri == database_uri(Path(DEFAULT_DATABASE))
    command = "packbench ui" + ("" if is_default else f" --uri {shlex.quote(redacted(uri))}")
    return f"start `{command}`, and open {link(f'http://127.0.0.1:{DEFAULT_PORT}', experiment_id)}"
