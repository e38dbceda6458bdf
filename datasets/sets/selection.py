"""Chooses a set's instances by what follows `#`: a name, or a pattern such as `BR*-{1..10}`."""

import re
from collections.abc import Collection
from fnmatch import translate

from packbench.problems.errors import InputError, shown, unknown

_RANGE = re.compile(r"\{(\d{1,4})\.\.(\d{1,4})\}")
_MAX_EXPANSIONS = 10_000


def expand_ranges(pattern: str) -> list[str]:
    """Returns the texts that ranges stand for, as in a shell: `u{08..10}` is u08, u09 and u10."""
    texts = [""]
    parts = _RANGE.split(pattern)
    for text, first, last in zip(parts[::3], parts[1::3], parts[2::3], strict=False):
        numbers = [str(number).zfill(len(first)) for number in range(int(first), int(last) + 1)]
        if len(texts) * len(numbers) > _MAX_EXPANSIONS:
            raise InputError(f"{shown(pattern)} stands for more than {_MAX_EXPANSIONS:,} names")
        texts = [start + text + number for start in texts for number in numbers]
    return [start + parts[-1] for start in texts]


def matching(wanted: str, names: Collection[str]) -> set[str]:
    """Returns the names that `wanted` chooses. Empty text chooses all of them."""
    if not wanted:
        return set(names)
    if wanted in names:
        return {wanted}
    patterns = [re.compile(translate(pattern)) for pattern in expand_ranges(wanted)]
    return {name for name in names if any(pattern.match(name) for pattern in patterns)}


def chosen(wanted: str, names: Collection[str], set_name: str) -> set[str]:
    """Returns the same as `matching`, but refuses a choice of no instance."""
    if found := matching(wanted, names):
        return found
    raise unknown(f"instance of {set_name}", wanted, names)
