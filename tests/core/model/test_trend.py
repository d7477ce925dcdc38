import numpy as np
import pytest

from core.errors import InputError
from core.model.trend import make_trend, parse_term

COLUMNS = {
    "a": np.arange(1.0, 13),
    "b (m)": np.arange(12.0) ** 2 % 7,
    "soil": np.array(["x", "y", "z"] * 4, dtype=object),
}


def trend(*texts, columns=COLUMNS):
    terms = tuple(parse_term(text, lambda name: name if name in columns else None, columns, "trend") for text in texts)
    return make_trend(terms, columns, 12, "trend")


def test_terms_and_their_columns():
    made = trend("log(a)", "soil", "b (m)^2", "log(a):soil")
    assert made.names == ("intercept", "log(a)", "soil[y]", "soil[z]", "b (m)^2", "log(a):soil[y]", "log(a):soil[z]")
    np.testing.assert_allclose(
        (made.matrix(COLUMNS, 12) + made.centre)[4], [1, np.log(5), 1, 0, 4, np.log(5), 0], atol=1e-12
    )
    assert np.isnan(made.matrix(COLUMNS | {"soil": np.array(["new"] * 12, dtype=object)}, 12)).all()


@pytest.mark.parametrize(
    ("texts", "cause"),
    [(["a + 1"], "not a term"), (["__import__('os')"], "not a term"), (["a", "twice"], "'twice' is collinear with 'a'"),
     (["log(soil)"], "holds classes"), (["log(b (m))"], "not defined"), (["same"], "the same at every sample")],
)  # fmt: skip
def test_unusable_terms_are_named(texts, cause):
    with pytest.raises(InputError, match=cause):
        trend(*texts, columns=COLUMNS | {"twice": 2 * COLUMNS["a"] + 1, "same": np.full(12, 0.1)})
