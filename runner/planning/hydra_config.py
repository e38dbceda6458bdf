"""Composes the configuration with Hydra, and applies the overrides to it."""

import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import yaml
from hydra import compose, initialize_config_dir
from hydra.core.global_hydra import GlobalHydra
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from packbench.datasets.conf_folders import PACKAGED, options_of
from packbench.datasets.source import Source
from packbench.datasets.yaml_files import read_yaml
from packbench.problems.errors import InputError, unknown
from packbench.problems.fields import respelt
from packbench.runner.planning.overrides import GROUPS

BUDGET_KEYS = ("budget.seconds", "budget.evaluations")


@cache
def experiment_keys() -> tuple[str, ...]:
    return (*sorted(read_yaml(PACKAGED / "config.yaml").keys() - {"defaults"}), *GROUPS[1:])


def composed(groups: Mapping[str, str]) -> DictConfig:
    for group, option in groups.items():
        read_yaml(options_of(group)[option])  # Its errors name the file and the line.
    with tempfile.TemporaryDirectory() as folder, _own_hydra(), _as_input_error():
        _stage(Path(folder))
        with initialize_config_dir(folder, version_base="1.3"):
            config = compose("config", [f"{group}='{name}'" for group, name in groups.items()])
    config.name = config.name or groups.get("experiment", "adhoc")
    return config


def resolved(config: DictConfig, values: Mapping[str, Any]) -> dict[str, Any]:
    """Returns plain values, after setting the dotted keys and resolving interpolations."""
    with _as_input_error():
        config = config.copy()
        OmegaConf.set_struct(config, False)
        # Setting one limit replaces the other, or a time limit would spoil a repeatable run.
        if any(key in values for key in BUDGET_KEYS):
            config.budget = {"seconds": None, "evaluations": None}
        # A user's own tracking file need not list the optional `detail`.
        known = dict.fromkeys([*_dotted_keys(OmegaConf.to_container(config)), "tracking.detail"])
        for key, value in values.items():
            if key not in known and not key.startswith("fields."):
                raise unknown("key", key, [*GROUPS, *known])
            OmegaConf.update(config, key, value, merge=False)
        plain: Any = OmegaConf.to_container(config, resolve=True, throw_on_missing=True)
        return dict(plain)


def interpolated(values: dict[str, Any], config: Mapping[str, Any]) -> dict[str, Any]:
    """Resolves `${...}` in a solver's parameters, as if they were the `solver` key of `config`."""
    if "${" not in repr(values):
        return values

    def resolve(own: dict[str, Any]) -> dict[str, Any]:
        known = {**read_yaml(PACKAGED / "config.yaml"), **config}
        with _as_input_error():
            root = OmegaConf.create({**own, **known, "instances": [], "solver": own})
            plain: Any = OmegaConf.to_container(root.solver, resolve=True)
            return dict(plain)

    def resolved_word(word: Any) -> Any:
        """A word of a command may hold a shell's own `${...}`, which stays as it is."""
        with suppress(InputError):
            return resolve(values | {"command": [word]})["command"][0]
        return word

    if not isinstance(command := values.get("command"), list):
        return resolve(values)
    return resolve(values | {"command": []}) | {"command": list(map(resolved_word, command))}


def _dotted_keys(values: Any, prefix: str = "") -> Iterator[str]:
    for key, value in values.items() if isinstance(values, dict) else ():
        yield f"{prefix}{key}"
        yield from _dotted_keys(value, f"{prefix}{key}.")


def _stage(folder: Path) -> None:
    """Makes one folder of UTF-8 files, in which the user's replace the packaged ones."""
    (folder / "config.yaml").write_bytes((PACKAGED / "config.yaml").read_bytes())
    for group in (*GROUPS, "solver"):
        header = "# @package _global_\n" if group == "experiment" else ""
        for option, path in options_of(group).items():
            # A broken file matters only when it is chosen.
            with suppress(InputError):
                values, text = read_yaml(path), Source(path).text
                if header and (tidy := respelt(values, [*experiment_keys(), "defaults"])) != values:
                    text = yaml.safe_dump(tidy, sort_keys=False)
                staged = folder / group / f"{option}.yaml"
                staged.parent.mkdir(parents=True, exist_ok=True)
                staged.write_text(header + text, encoding="utf-8")


@contextmanager
def _own_hydra() -> Iterator[None]:
    """The calling program may be a Hydra application itself."""
    theirs = GlobalHydra.instance().hydra
    GlobalHydra.instance().clear()
    try:
        yield
    finally:
        GlobalHydra.instance().hydra = theirs


@contextmanager
def _as_input_error() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (HydraException, OmegaConfBaseException, ValueError, RecursionError) as error:
        cause = " ".join(str(error).partition("\n\n")[0].split())
        raise InputError(f"the configuration cannot be composed: {cause}") from None
