from collections import Counter

import packbench
from packbench.datasets.sequencing.generators import factory_day, paper_instances


def test_the_ten_instances_have_the_papers_shapes():
    days = [each.data for each in packbench.load_all("sequencing/paper")]
    shapes = [(day.size, len(day.colours), len(day.options)) for day in days]
    wanted = [(12, 4, 2), (15, 10, 4), (20, 13, 7), (20, 15, 8), (100, 17, 11)]
    assert shapes[::2] == shapes[1::2] == wanted
    assert list(Counter(car.model for car in days[6].cars).values()) == [7, 5] + [1] * 8
    for day in days:
        assert len({(car.model, car.options) for car in day.cars}) == len(
            {car.model for car in day.cars}
        )


def test_generators_repeat():
    assert paper_instances() == paper_instances()
    assert factory_day(50, seed=1) == factory_day(50, seed=1) != factory_day(50, seed=2)


def test_the_released_set_keeps_its_content():
    digests = "".join(each.digest[:4] for each in packbench.load_all("sequencing/paper"))
    assert digests == "3a7f22e14d6e20fa48df3e595387fe6abc9600b0"


def test_the_conflicting_days_have_large_fronts():
    for day in packbench.load_all("sequencing/conflicting"):
        front = packbench.solve(day, evaluations=60_000, workers=1, params={"enumerate_up_to": 0})
        assert len(front.plan) >= (12 if day.data.size == 12 else 20), day.name
