import codecs
import json
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from packbench import InputError
from packbench.datasets.source import Source
from packbench.datasets.yaml_files import read_yaml
from packbench.problems import limits

TEXT = '{"name": "Träger ชั้น",\n "n": 1}\n'


@pytest.fixture
def source(tmp_path):
    def write(content, **options):
        path = tmp_path / "file"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return Source(path, options)

    return write


@pytest.mark.parametrize(
    "content",
    [
        *(
            TEXT.encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        TEXT + "\x1a",
    ],
)
def test_marked_encodings_and_line_ends_read_alike(source, content):
    assert source(content).text == TEXT
    assert read_yaml(source(content).path) == json.loads(TEXT)


def test_a_code_page_is_not_guessed(source):
    content = "id\nTräger\n".encode("cp1252")
    with pytest.raises(InputError, match=r"line 2 is not utf-8 .* --with encoding=cp1252"):
        _ = source(content).text
    assert source(content, encoding="cp1252").text == "id\nTräger\n"
    with pytest.raises(InputError, match="unknown encoding"):
        _ = source(content, encoding="rot13").text


def test_xml_is_read_in_the_encoding_that_it_declares(source):
    content = '<?xml version="1.0" encoding="ISO-8859-1"?><a xmlns="x"><b id="ä"/></a>'
    assert source(content.encode("latin-1")).xml.find("b").get("id") == "ä"


@pytest.mark.parametrize(
    ("view", "content", "cause"),
    [
        ("json", '{"a": 1,\n "b": }', "line 2, column 7"),
        ("json", '{"a": 1, "a": 2}', "'a' stands twice"),
        ("json", "[" * 65 + "]" * 65, "more than 64 levels"),
        ("json", "[" * 100_000, "more than 64 levels"),
        ("json", "1" * 5000, "thousands of digits"),
        ("xml", "<a>" * 66 + "</a>" * 66, "more than 64 levels"),
        ("xml", '<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>', "never expanded"),
        ("xml", "<a><b></a>", "not valid XML"),
    ],
    ids=lambda value: value[:24],
)
def test_bad_content_is_refused_with_its_cause(source, view, content, cause):
    with pytest.raises(InputError, match=cause):
        getattr(source(content), view)


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit of 200 MB"):
        _ = Source(tmp_path / "huge").data


ALIASES = "a0: &a0 [x, x]\n" + "".join(
    f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}]\n" for n in range(1, 40)
)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("seed: 1\nseed: 2", "line 2: 'seed' stands twice"),
        ("- a", "expected keys and values"),
        ("a: [1", "not valid YAML"),
        ("a: !!python/name:print", "not valid YAML"),
        ("a: &a [*a]", "more than 64 levels"),
        (ALIASES, "more than the limit of 200,000 values"),
        ("a: !!timestamp x", "not valid YAML"),
        ("a: !!bool x", "not valid YAML"),
        ("a: !!int ''", "not valid YAML"),
    ],
    ids=lambda value: value[:24],
)
def test_bad_yaml_is_refused_with_the_file_and_the_cause(source, content, cause):
    with pytest.raises(InputError, match=f"file: .*{cause}"):
        read_yaml(source(content).path)


@given(st.binary(max_size=60) | st.text('{}[]<>/:,-&*!"\n a1\x00', max_size=40))
def test_any_content_is_read_or_refused_by_name(source, content):
    with suppress(InputError):
        assert isinstance(read_yaml(source(content).path), dict)
    for view in ("json", "xml"):
        with suppress(InputError):
            getattr(source(content), view)
            assert source(content).head
