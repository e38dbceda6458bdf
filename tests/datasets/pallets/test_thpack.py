import pytest

import packbench
from packbench import InputError

FILE = """ 2
 1 4711
 10 8 6
 2
 1 4 0 3 0 2 1 7
 2 5 1 4 3 0 9
 2
 9 9 9
 1
 1 2 1 2 1 2 1 5
"""


def test_each_problem_is_an_instance_without_a_support_rule(read):
    first, second = read("own.txt", FILE)
    assert (first.name, second.name) == ("own-1", "own-2")
    (container,) = first.data.pallets
    assert (container.size, container.cost, first.data.support) == ((10, 8, 6), 1, 0)
    assert [(box.size, box.quantity, box.vertical) for box in first.data.boxes] == [
        ((4, 3, 2), 7, ("height",)),
        ((5, 4, 3), 9, ("length", "width")),
    ]


def test_spacing_and_line_ends_do_not_matter(read):
    untidy = read("own.txt", FILE.replace(" ", "\t ").replace("\n", "\r\n\r\n") + "\x1a")
    assert [each.document for each in untidy] == [each.document for each in read("own.txt", FILE)]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (" 1 2 1 2 1 2 1 5\n", "", "the file ends where a box type should be"),
        (" 9 9 9", " 9 9", "line 8: a container takes 3 numbers, not 2"),
        (" 9 9 9", " 9 9 x", "line 8: 'x' is not a number"),
        ("2 1 5", "2 2 5", "line 10: each side of a box is followed by a flag"),
        (" 2\n 1 4711", " 1\n 1 4711", "line 7: the file goes on after its 1 problems"),
        (" 9\n 1\n", " 9\n 0\n", "line 9: the count of box types must be a whole number"),
    ],
)
def test_a_fault_is_named_with_its_line(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read("own.txt", FILE.replace(old, new))


def test_ivancics_instances(mirror):
    instances = packbench.load_all("pallets/ivancic")
    assert len(instances) == 47
    assert {len(box.vertical) for each in instances for box in each.data.boxes} == {3}
    for each in instances:
        volume = sum(box.volume * box.quantity for box in each.data.boxes)
        assert volume <= each.best_known * each.data.pallets[0].volume


def test_goal_fill_has_one_container(tmp_path):
    (path := tmp_path / "own.txt").write_text(FILE)
    for instance in packbench.load_all(path, fields={"goal": "fill"}):
        assert (instance.data.goal, instance.data.pallets[0].quantity) == ("fill", 1)
