import random

import numpy as np
import pytest

from core.errors import InputError
from core.ingest.calculated.arithmetic import Operand, evaluate
from core.ingest.calculated.formula import parse_formula, part_names, written

A, B, C = 2.0, 3.0, 5.0


def exact(number):
    return Operand(*[np.array([number])] * 3, units=(("", 1.0),))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a + b * c", A + B * C),
        ("(a + b) * c", (A + B) * C),
        ("a - b - c", A - B - C),
        ("a / b / c", A / B / C),
        ("a / b * c", A / B * C),
        ("-a^2 + b", -(A**2) + B),
        ("a * -b", A * -B),
        ("c ** -0.5", C**-0.5),
        ('= [a] × "b" ÷ 1e-1 − .5', A * B / 0.1 - 0.5),
    ],
)
def test_a_formula_follows_the_usual_order_of_operations(text, expected):
    parts = {"a": exact(A), "b": exact(B), "c": exact(C)}
    assert evaluate(parse_formula(text, "It"), parts, "It").point[0] == pytest.approx(expected)


@pytest.mark.parametrize(
    "name", ["zinc", "Benzo[a]pyrene", "1,2-Dichloroethane", "m+p xylene", "odd]", "Zn (mg/kg)", "é"]
)
def test_any_name_can_be_written_in_a_formula(name):
    assert part_names(parse_formula(f"2 * {written(name)} + b", "It")) == (name, "b")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "at its end"),
        ("2 * 3", "names no column"),
        ("organic matter / 2", "where it has 'matter'"),
        ("a * 0,5", "with a point"),
        ("[a + b", "never closed"),
        ("(a + b", "closing bracket"),
        ("a ^ b", "a power"),
        ("a * 1e999", "smaller number"),
        ("open('x')", "at character 6"),
        ("(" * 5000 + "a", "nested"),
        ("-" * 5000 + "a", "nested"),
    ],
    ids=lambda text: text[:20],
)
def test_a_faulty_formula_is_refused_with_its_fault(text, words):
    with pytest.raises(InputError, match=words):
        parse_formula(text, "It")


def test_the_bounds_hold_whatever_lies_under_the_detection_limits():
    """Random formulas of two non-detects and a measured value, against values drawn from under the limits."""
    chance = random.Random(0)
    draws = np.random.default_rng(0).uniform(0, 1, (2, 200))
    units = (("", 1.0),)
    as_reported = {
        name: Operand(np.array([limit / 2]), np.zeros(1), np.array([limit]), units)
        for name, limit in (("a", A), ("b", B))
    }
    as_they_were = {name: Operand(*[values] * 3, units) for name, values in (("a", A * draws[0]), ("b", B * draws[1]))}

    def formula(depth):
        if depth == 0:
            return chance.choice("abc")
        power = chance.choice(["", "", "^2", "^-2", "^3"])
        return f"({formula(depth - 1)} {chance.choice('+-*/')} {formula(chance.randrange(depth))}){power}"

    bounded = 0
    for _ in range(300):
        parsed = parse_formula(formula(3), "It")
        known = evaluate(parsed, as_reported | {"c": exact(1.5)}, "It")
        truth = evaluate(parsed, as_they_were | {"c": exact(1.5)}, "It").point
        truth = truth[np.isfinite(truth)]
        slack = 1e-9 * np.abs(truth)
        assert not np.any((truth < known.low - slack) | (truth > known.high + slack))
        bounded += np.isfinite(known.high - known.low).all()
    assert bounded > 50
