"""Takes passwords and tokens out of text before it is stored or shown."""

import os
import re
from functools import cache
from typing import Any
from urllib.parse import unquote

MASK = "***"

# A password may hold any sign, so it runs to the last `@`. Digits before a slash are a port.
_CREDENTIALS = re.compile(r"""(?<=://)(?:[^/\s@:]*:(?!\d+/)([^\s"]{0,500})|[^/\s@"]+)(?=@)""")
_QUERY_SECRET = re.compile(
    r"""([?&;][\w-]*(?:password|passwd|pwd|token|secret|signature|sig|api_?key)=)([^&;\s'"]+)""",
    re.IGNORECASE,
)
_SECRET_NAME = re.compile(r"(PASSWORD|PASSWD|TOKEN|SECRET|(API|ACCESS|SECRET)_?KEY)$")
# Masking a shorter value wherever it stands would garble ordinary words and numbers.
_MIN_LENGTH = 6

_remembered: set[str] = set()


def redacted(text: str) -> str:
    """Returns the text without the credentials of any address in it, and without known secrets.

    The known secrets are the passwords of the addresses given to `remember_secrets`, and the
    values of environment variables whose names end in PASSWORD, TOKEN, SECRET or the like.
    """
    if "://" in text:
        text = _QUERY_SECRET.sub(rf"\1{MASK}", _CREDENTIALS.sub(MASK, text))
    for secret in sorted(_remembered | _environment_secrets(), key=len, reverse=True):
        text = text.replace(secret, MASK)
    return text


def redacted_values(values: Any) -> Any:
    """Returns a copy of JSON values in which each text is redacted."""
    if isinstance(values, dict):
        return {key: redacted_values(value) for key, value in values.items()}
    if isinstance(values, list | tuple):
        return [redacted_values(value) for value in values]
    return redacted(values) if isinstance(values, str) else values


def remember_secrets(address: str) -> None:
    """Has `redacted` mask this address's password also where it stands alone."""
    _remembered.update(_secrets_in(address))


def _secrets_in(address: str) -> set[str]:
    found = [*_CREDENTIALS.findall(address), *(each[1] for each in _QUERY_SECRET.findall(address))]
    return {form for each in found for form in (each, unquote(each)) if len(form) >= _MIN_LENGTH}


def _environment_secrets() -> frozenset[str]:
    return _secrets_among(tuple(os.environ.items()))


@cache
def _secrets_among(variables: tuple[tuple[str, str], ...]) -> frozenset[str]:
    secrets = {value for name, value in variables if _SECRET_NAME.search(name.upper())}
    secrets.update(*(_secrets_in(value) for _, value in variables))
    return frozenset(secret for secret in secrets if len(secret) >= _MIN_LENGTH)
