import numpy as np
import pandas as pd
import pytest

from hcoda import Graph, InputError
from tests.io.samples import columns

N = 120
RNG = np.random.default_rng(0)
EDGE = pd.DataFrame({"source": ["n0"], "target": ["n1"]})


def graph_of(data, **choices):
    ids = [f"n{row}" for row in range(len(next(iter(data.values()))))]
    return Graph.from_pandas(pd.DataFrame({"id": ids, **data}), EDGE, **choices)


def kinds(data, **choices):
    return {name: kind for name, (kind, _) in columns(graph_of(data, **choices).node_data).items()}


def poisson(*names, mean=2):
    return {name: RNG.poisson(mean, N) for name in names}


def between(low, high):
    return RNG.integers(low, high + 1, N)


CASES = {
    "papers by venue": (poisson("kdd", "vldb", "icml"), {}, {}),
    "contacts by channel": (poisson("email", "phone", "chat"), {}, {}),
    "a rare venue": (poisson("kdd", "vldb") | {"wsdm": np.arange(N) // (N - 2)}, {}, {}),
    "large counts": ({name: RNG.geometric(0.002, N) - 1 for name in ("n_a", "n_b")}, {}, {}),
    "topics named like measurements": (poisson("on_price", "on_legal", "on_year"), {}, {}),
    "counts among others": (
        poisson("sales", "legal"),
        {"age": between(0, 9), "Year": between(1990, 2020), "rating": between(1, 5)},
        {"remote": between(0, 1)},
    ),
    "unnamed measurements": ({}, {"a": between(150, 200), "b": between(18, 70)}, {}),
    "a survey": ({}, {f"q{at}": between(1, 5) for at in range(6)}, {}),
    "different scales": ({}, {"a": between(0, 5), "b": between(0, 90000)}, {}),
    "one family": ({}, poisson("x0", "x1") | {"x2": RNG.random(N)}, {}),
    "signed": ({}, {"a": between(-3, 3), "b": between(-3, 3)}, {}),
    "a lone count": (poisson("messages"), {"floor": between(0, 9)}, {}),
    "normalised words": (
        {f"w{at}": (RNG.random(N) < 0.1) * RNG.random(N) for at in range(40)},
        {"age": between(18, 70)},
        {},
    ),
    "words that look like headers": (
        poisson("date", "code", "price", "name", *(f"w{at}" for at in range(40)), mean=0.15),
        {},
        {},
    ),
    "one-hot topics": (
        dict(zip("abc", np.eye(3, dtype=int)[between(0, 2)].T, strict=True)),
        {},
        {},
    ),
    "categories": (
        {},
        {},
        {
            "office": RNG.choice(["Leeds", "NA"], N),
            "team_name": RNG.choice(["red", "blue"], N),
            "active": RNG.random(N) < 0.5,
            "team_id": between(101, 104),
            "department": between(1, 4),
            "declared": pd.Categorical(between(1, 3)),
        },
    ),
}


@pytest.mark.parametrize(("counts", "measurements", "categories"), CASES.values(), ids=CASES)
def test_kinds_of_column(counts, measurements, categories):
    expected = dict.fromkeys(counts, "count") | dict.fromkeys(categories, "category")
    expected |= {name.lower(): "measurement" for name in measurements}
    assert kinds(counts | measurements | categories) == expected


DAYS = pd.Timestamp("2024-01-28") + pd.to_timedelta(between(0, 5), "D")
UNUSABLE = {
    "Last Name": (RNG.choice(["Aa", "Bb"], N), "names"),
    "handle": ([f"user-{row}" for row in range(N)], "120 different values"),
    "remark": (RNG.choice(["lorem ipsum " * 9, "dolor sit amet " * 9], N), "free text"),
    "phone": (5550000 + np.arange(N), "120 different values"),
    "index": (np.arange(N), "row numbers"),
    "country": (["UK"] * N, "one value"),
    "blank": ([None] * N, "empty"),
    "parsed": (DAYS, "dates"),
    "iso": (DAYS.strftime("%Y-%m-%dT%H:%M"), "dates"),
    "dotted": (DAYS.strftime("%d.%m.%Y"), "dates"),
    "spelled": (DAYS.strftime("%b %d, %Y"), "dates"),
    "start_date": (between(45000, 45005), "dates"),
}


@pytest.mark.parametrize("name", UNUSABLE)
def test_what_is_no_attribute_is_ignored_aloud(name):
    values, why = UNUSABLE[name]
    graph = graph_of({name: values})
    assert graph.node_data.names == ()
    assert graph.notes == (f"the node table: ignored {name} ({why}).",)


def test_a_kind_can_be_chosen_by_name_or_pattern():
    data = poisson("t_a", "t_b", "t_c", "age", "other") | {"name": RNG.choice(["x", "y"], N)}
    chosen = {"measurements": "t_*", "ignore": ["t_c", "OTHER"], "counts": "age"}
    assert kinds(data, **chosen, categories="name") == {
        "t_a": "measurement",
        "t_b": "measurement",
        "age": "count",
        "name": "category",
    }


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"ignore": "nope"}, "ignore= names 'nope', which is no column"),
        ({"id_column": "nope"}, "Give id_column= one of id, a, b"),
        ({"counts": "a"}, "index 1, column 'a': a count cannot be negative"),
        ({"measurements": "b"}, "index 0, column 'b': 'x' is not a number"),
        ({"counts": "a", "ignore": "a"}, "under both"),
    ],
)
def test_an_impossible_choice(choices, message):
    with pytest.raises(InputError, match=message):
        graph_of({"a": [1, -1], "b": ["x", "y"]}, **choices)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["$1,200.50", "-$3", "4 €"], [1200.5, -3, 4]),
        (["12%", "7.5 %", "n/a"], [12, 7.5, None]),
        (["−2,5", "1.234.567", "1E3"], [-2.5, 1234567, 1000]),
        (["12,34,567.5", "\uff11\uff12", "-"], [1234567.5, 12, None]),
        ([1.125, "2,5", None], [1.125, 2.5, None]),
    ],
)
def test_numbers_as_people_write_them(cells, expected):
    assert columns(graph_of({"value": cells}).node_data) == {"value": ("measurement", expected)}


def test_yes_and_no_in_any_case_are_two_levels():
    data = graph_of({"active": ["TRUE", "false", "True", "NA", "FALSE", "true"]}).node_data
    assert columns(data)["active"][1] == ["true", "false", "true", None, "false", "true"]
