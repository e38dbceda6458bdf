"""Finds the groups of settings that met the same instances, and so can be compared."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import pandas as pd

# A setting that shares all its instances with no other gives up at most this share to find rivals.
_MAX_SHARE_LEFT_OUT = 0.5


@dataclass(frozen=True)
class RunGroup:
    """The runs of some settings, on instances that each of them met."""

    runs: pd.DataFrame
    apart: Mapping[str, int]
    """The settings that met only some of these instances, each with how many."""
    left_out: tuple[str, ...]
    """The instances that some of these settings met, and that are in no group."""


def run_groups(runs: pd.DataFrame) -> list[RunGroup]:
    """Groups the runs of one problem, so that every setting and every instance set is in a group.

    The settings that met the most instances come first, so a stray run cannot shrink their
    comparison. The stray setting gets a later group, with all those that met its few instances.
    """
    met = _instances_met(runs)
    blocks = list(_blocks(met))
    covered = frozenset().union(*(instances for _, instances in blocks))
    sets_covered = runs.loc[runs["instance"].isin(covered), "instance_set"].unique()
    rest = runs[~runs["instance_set"].isin(sets_covered)]
    further = run_groups(rest) if len(rest) else []
    covered |= frozenset(rest["instance"])
    groups, placed = [], set[str]()
    for labels, instances in blocks:
        placed.update(labels)
        shared = {label: len(met[label] & instances) for label in met if label not in placed}
        groups.append(
            RunGroup(
                runs[runs["label"].isin(labels) & runs["instance"].isin(instances)],
                {label: count for label, count in shared.items() if count},
                tuple(sorted(frozenset().union(*(met[label] for label in labels)) - covered)),
            )
        )
    return groups + further


def _instances_met(runs: pd.DataFrame) -> dict[str, frozenset[str]]:
    cells = runs[["label", "instance"]].drop_duplicates()
    met = {str(label): frozenset(names) for label, names in cells.groupby("label")["instance"]}
    return dict(sorted(met.items(), key=lambda item: -len(item[1])))


def _blocks(met: Mapping[str, frozenset[str]]) -> Iterator[tuple[list[str], frozenset[str]]]:
    placed: set[str] = set()
    for label, instances in met.items():
        if label in placed:
            continue
        if sum(instances <= other for other in met.values()) == 1:
            instances = _shared_with_most(instances, list(met.values()))
        labels = [each for each, other in met.items() if instances <= other]
        placed.update(labels)
        yield labels, instances


def _shared_with_most(own: frozenset[str], others: list[frozenset[str]]) -> frozenset[str]:
    """Narrows a setting's instances to those of other settings, as after an interrupted sweep."""
    shared, fewest = own, max((1 - _MAX_SHARE_LEFT_OUT) * len(own), min(2, len(own)))
    for other in sorted(others, key=lambda other: -len(own & other)):
        if len(shared & other) >= fewest:
            shared &= other
    return shared
