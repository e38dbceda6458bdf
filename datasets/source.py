"""Decodes a user's file or folder, in one place for every reader."""

import codecs
import json
import os
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from packbench.datasets.notes import ReadingNotes
from packbench.problems import limits
from packbench.problems.errors import InputError, shown

SOURCE_OPTIONS = ("encoding", "decimal")
"""The `--with` fields that hold for every file of a command."""

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_HEAD_BYTES = 16384
_TOO_DEEP = f"it is nested more than {limits.MAX_NESTING_DEPTH} levels deep"


class Source:
    """Views of one file, each made on first use. Errors do not name the file: callers do."""

    def __init__(self, path: Path, options: Mapping[str, str] | None = None) -> None:
        self.path = path
        self.options = options or {}
        self._takes_options = options is not None
        self.notes = ReadingNotes()
        self.sheet_prefix = "--with sheet="
        """What a user writes before the name of a sheet to choose it."""
        self.columns_option = "columns"
        """This is the `--with` field by which a user names this file's columns."""
        self.cache: dict[object, Any] = {}
        """Readers keep here what several of them would otherwise parse again."""

    @cached_property
    def data(self) -> bytes:
        try:
            with self.path.open("rb") as file:
                too_large = self.path.stat().st_size > limits.MAX_FILE_BYTES
                data = b"" if too_large else file.read(limits.MAX_FILE_BYTES + 1)
        except OSError as error:
            raise InputError(f"cannot read it: {error.strerror}") from None
        if too_large or len(data) > limits.MAX_FILE_BYTES:
            raise InputError(f"it is larger than the limit of {limits.MAX_FILE_BYTES // 10**6} MB")
        return data

    @cached_property
    def head(self) -> str:
        """Returns the start of the text, decoded loosely, for recognising a format.

        Empty for a folder.
        """
        if self.path.is_dir():
            return ""
        return _tidied(self.data[:_HEAD_BYTES].decode(self._encoding, errors="replace")).lstrip()

    @cached_property
    def text(self) -> str:
        """Returns the whole text, with plain line ends."""
        try:
            return _tidied(self.data.decode(self._encoding))
        except UnicodeError as error:
            line = self.data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            cure = "save the file as UTF-8"
            if self._takes_options:
                cure += ", or name its code page, as in --with encoding=cp1252"
            raise InputError(f"line {line} is not {self._encoding} text; {cure}") from None

    @cached_property
    def json(self) -> Any:
        return parse_json(self.text)

    @cached_property
    def json_keys(self) -> frozenset[str]:
        """Returns the top-level keys if this is a JSON object, else none.

        For recognising a format.
        """
        try:
            return frozenset(self.json if self.head.startswith("{") else ())
        except InputError:
            return frozenset()

    @cached_property
    def xml(self) -> Element:
        """Returns the root element, with namespaces dropped from tags. Entities are refused."""
        try:
            root: Element = ElementTree.fromstring(self.text.lstrip())
        except ParseError as error:
            raise InputError(f"it is not valid XML: {error}") from None
        except DefusedXmlException:
            raise InputError("it declares XML entities, which are never expanded") from None
        level = [root]
        for _ in range(limits.MAX_NESTING_DEPTH):
            for element in level:
                element.tag = element.tag.rpartition("}")[2]
            level = [child for element in level for child in element]
        if level:
            raise InputError(_TOO_DEEP)
        return root

    @cached_property
    def _encoding(self) -> str:
        for mark, encoding in _MARKS:
            if self.data.startswith(mark):
                return encoding
        if chosen := self.options.get("encoding"):
            if not _is_encoding(chosen):
                raise InputError(f"unknown encoding {shown(chosen)}; try cp1252 or utf-16")
            return chosen
        start = self.data[:200]
        # Without a mark, UTF-16 shows by the zero half of each ASCII letter.
        for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
            if zeros.count(0) > len(zeros) / 2:
                return encoding
        if start.startswith(b"<?xml"):
            after = start.partition(b"?>")[0].partition(b"encoding")[2].replace(b"'", b'"')
            declared = after.partition(b'"')[2].partition(b'"')[0].decode("ascii", "replace")
            if _is_encoding(declared) and not declared.lower().startswith("utf"):
                return declared
        return "utf-8"


def second_source(
    path: str, fields: Mapping[str, str], sheet: str | None = None, columns_option: str = ""
) -> Source:
    """Returns a file that a `--with` field names, as `FILE` or `FILE#SHEET`.

    It is decoded like the instance's own file, but `--with sheet=` is that file's alone.
    """
    options = {name: fields[name] for name in SOURCE_OPTIONS if name in fields}
    options |= {"columns": fields[columns_option]} if columns_option in fields else {}
    source = Source(Path(os.path.expanduser(path)), options | ({"sheet": sheet} if sheet else {}))
    source.sheet_prefix, source.columns_option = f"{path}#", columns_option
    return source


def parse_json(text: str) -> Any:
    try:
        value = json.loads(text, object_pairs_hook=_without_repeats)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"it is not valid JSON at {place}: {error.msg}") from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except ValueError:
        raise InputError("it holds a number with thousands of digits") from None
    level = [value] if isinstance(value, dict | list) else []
    for _ in range(limits.MAX_NESTING_DEPTH):
        level = [
            child
            for parent in level
            for child in (parent.values() if isinstance(parent, dict) else parent)
            if isinstance(child, dict | list)
        ]
    if level:
        raise InputError(_TOO_DEEP)
    return value


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for key, value in pairs:
        if key in values:
            raise InputError(f"the key {shown(key)} stands twice in one object")
        values[key] = value
    return values


def _is_encoding(name: str) -> bool:
    try:
        b"    ".decode(name, errors="replace")
    except (LookupError, ValueError):
        return False
    return True


def _tidied(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
