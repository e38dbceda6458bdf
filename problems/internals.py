"""Gives a clear error when a library no longer has a private name that packbench uses."""

import importlib.metadata
import pkgutil
from typing import Any


class IncompatibleLibraryError(ImportError):
    """An installed library is of a version that packbench does not work with."""


def private_name(path: str) -> Any:
    """Returns the object at `library.module:attribute`, which the library may drop at any time."""
    try:
        return pkgutil.resolve_name(path)
    except (ImportError, AttributeError) as error:
        library = path.replace(":", ".").partition(".")[0]
        raise IncompatibleLibraryError(
            f"{library} {importlib.metadata.version(library)} has no {path}, which packbench "
            "needs. Install packbench again, so that pip chooses a version that it was tested with"
        ) from error
