"""Seeded ways to spoil a file, for the property tests."""

import copy
import re

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

WORDS = [
    *("", " ", "0", "-1", "1e999", "1e308", "1e-320", "nan", "inf", "9" * 5000, "0,5", "1.2.3", "²", "٣"),
    *('"', "'", ",", ";", "\t", "\n", "\r", "\x00", "\\", "\\u0000", "\\ud800", "#", "=", "$", "*", "-", "ё"),
    *("[", "]", "{", "}", "(", ")", "[" * 3000, "true", "null", "total", "name", "mm", "x" * 300),
]
VALUES = [
    *(True, 0, -1, 3, 0.5, 1e308, -1e308, 1e-320, 10**400, "", " ", "x", "\x00", "1", "a.toml", "x" * 300),
    *([], [[]], [0], [0, 0], [[0, 0], [0, 0]], ["x"], [{}], {}, {"x": 1}, {"": {}}),
]


def seeded(examples):
    """The same examples in every run, and no clock."""
    return settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


@st.composite
def _index(draw, length):
    """Evenly, where Hypothesis would favour the file's start."""
    return draw(st.randoms(use_true_random=True)).randrange(max(length, 1))


@st.composite
def retyped(draw, text, words=WORDS):
    """With a few words or lines replaced, added, repeated or lost."""
    for _ in range(draw(st.integers(1, 3))):
        by_line = draw(st.integers(0, 3)) == 0
        parts = text.splitlines(keepends=True) or [""] if by_line else re.split(r"([\w.#-]+)", text)
        here, there = draw(_index(len(parts))), draw(_index(len(parts)))
        word = draw(st.sampled_from(words))
        parts[here] = draw(st.sampled_from([word, parts[there], parts[here] + word, parts[here] * 2, ""]))
        text = "".join(parts)
    return text


@st.composite
def corrupted(draw, data):
    """Cut short, or with some bytes changed."""
    start = draw(_index(len(data)))
    end = draw(st.sampled_from([start, start + 1, start + 4, start + 40, len(data)]))
    return data[:start] + draw(st.binary(max_size=4)) + data[end:]


def spoilt(text):
    encoded = st.sampled_from(["utf-8", "utf-16", "cp1251"]).map(lambda name: text.encode(name, "replace"))
    return retyped(text).map(str.encode) | encoded.flatmap(corrupted)


@st.composite
def restructured(draw, tree, values=VALUES):
    """Still JSON or TOML, with a value replaced or lost."""
    tree = copy.deepcopy(tree)
    for _ in range(draw(st.integers(1, 2))):
        if not (places := list(_places(tree))):
            break
        holder, key = places[draw(_index(len(places)))]
        if draw(st.integers(0, 5)):
            holder[key] = copy.deepcopy(values[draw(_index(len(values)))])
        else:
            del holder[key]
    return tree


def _places(tree):
    for key, inner in tree.items() if isinstance(tree, dict) else enumerate(tree):
        yield tree, key
        if isinstance(inner, dict | list):
            yield from _places(inner)
