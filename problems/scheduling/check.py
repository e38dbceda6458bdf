"""Checks and scores a schedule in exact fractions."""

from collections import Counter
from fractions import Fraction

from packbench.problems.contract import Verdict
from packbench.problems.errors import shown
from packbench.problems.scheduling.instance import Instance
from packbench.problems.scheduling.schedule import Schedule


def check(instance: Instance, schedule: Schedule) -> Verdict:
    violations = []
    if len(schedule) != instance.machines:
        violations.append(f"it lists {len(schedule)} machines, not {instance.machines}")
    placed: Counter[str] = Counter()
    for jobs in schedule:
        placed.update(jobs)
    for name, group in instance.groups.items():
        if placed[name] != group.quantity:
            violations.append(f"group {shown(name)} runs {placed[name]} jobs, not {group.quantity}")
    unknown = [name for name in placed if name not in instance.groups]
    violations += [f"group {shown(name)} has no jobs in the instance" for name in unknown]
    if unknown or not schedule:
        return Verdict(tuple(violations))
    makespan = max(map(instance.load, schedule))
    # The mean load is rounded up to the precision of the times.
    mean_load = Fraction(-(-instance.work * instance.scale // instance.machines), instance.scale)
    metrics = {"makespan": float(makespan), "above_mean_load": float(makespan - mean_load)}
    if makespan:
        metrics["utilisation"] = float(100 * instance.job_time / (makespan * instance.machines))
    if setups := instance.setups:
        spent = (setups.get(name, 0) for jobs in schedule for name in jobs if jobs[name])
        metrics["setup_time"] = float(sum(spent))
    return Verdict(tuple(violations), float(makespan), metrics)
