"""Names what is compared, so that unlike runs are never averaged under one name."""

import json
from collections import Counter
from typing import Any

import pandas as pd

from packbench.runner.analysis.scores import budget_labels
from packbench.runner.planning.solver_config import flattened

SEPARATOR = " · "


def instance_names(runs: pd.DataFrame) -> pd.Series:
    """Gives each instance one name. Of two instances with one name, the later is numbered."""
    names = runs.groupby(["problem", "instance_digest"])["instance"].transform("first")
    return numbered(names, runs["instance_digest"], runs["problem"])


def setting_labels(runs: pd.DataFrame) -> pd.Series:
    """Returns each run's setting, with its budget if a setting met an instance under several."""
    labels = numbered(runs["setting"], runs["params"], runs["problem"])
    budgets = budget_labels(runs)
    varies = budgets.groupby([labels, runs["instance_digest"]]).transform("nunique") > 1
    varies = varies.groupby(runs["problem"]).transform("any")
    return labels.where(~varies, labels + SEPARATOR + budgets)


def numbered(names: pd.Series, identities: pd.Series, within: pd.Series) -> pd.Series:
    """Adds " #2", " #3" and so on to a name that several identities share within a group."""
    frame = pd.DataFrame({"name": names, "identity": identities, "within": within})
    firsts = frame.drop_duplicates().copy()
    number = firsts.groupby(["within", "name"], dropna=False).cumcount() + 1
    firsts["told"] = firsts["name"].where(number == 1, firsts["name"] + " #" + number.astype(str))
    return frame.merge(firsts, how="left")["told"].set_axis(names.index)


def short_names(runs: pd.DataFrame) -> pd.Series:
    """Returns names that start with what differs, such as "hybrid · tabu", for narrow places.

    They are unique within a problem. `runs` needs the columns problem, solver, params and label.
    """
    keys = ["problem", "label"]
    settings = runs[[*keys, "solver", "params"]].drop_duplicates(keys)
    names: dict[tuple[str, str], str] = {}
    for problem, rivals in settings.groupby("problem"):
        own: dict[str, str] = {}
        for solver, group in rivals.groupby("solver", dropna=False):
            name = str(solver).removeprefix(f"{problem}/")
            for label, difference in zip(group["label"], _differences(group), strict=True):
                own[label] = SEPARATOR.join([*difference, name])
        uses = Counter(own.values())
        names |= {
            (problem, label): label if uses[name] > 1 else name for label, name in own.items()
        }
    found = [names[key] for key in zip(settings["problem"], settings["label"], strict=True)]
    return runs[keys].merge(settings.assign(name=found), how="left")["name"].set_axis(runs.index)


def parameters(params: Any) -> dict[str, Any]:
    """Reads a run's `params`. An entry of a mapping gets a dotted name, such as `options.depth`."""
    return flattened(json.loads(params)) if isinstance(params, str) else {}


def _differences(settings: pd.DataFrame) -> list[list[str]]:
    """Returns, for each setting of one solver, the parameters, budget and folder that differ."""
    values = [parameters(params) for params in settings["params"]]
    names = dict.fromkeys(name for each in values for name in each)
    varied = [name for name in names if len({repr(each.get(name)) for each in values}) > 1]
    endings = [label.split(SEPARATOR)[1:] for label in settings["label"]]
    common = set.intersection(*map(set, endings))
    differences = []
    for each, ending in zip(values, endings, strict=True):
        words = " ".join(_word(name, each[name]) for name in varied if name in each)
        differences.append([part for part in (words, *ending) if part and part not in common])
    return differences


def _word(name: str, value: Any) -> str:
    """A choice such as "hybrid" speaks for itself, and a number needs its parameter's name."""
    if isinstance(value, str) and value[:1].isalpha():
        return value
    return f"{name.rpartition('.')[2]}={json.dumps(value, ensure_ascii=False)}"
