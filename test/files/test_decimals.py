import numpy as np
import pytest

from caerlsm_ros.files.decimals import read_decimals


def test_plain_numbers_are_read_exactly_as_float_reads_them():
    rng = np.random.default_rng(0)
    words = [f"{rng.normal() * 10.0 ** (i % 5):.{i % 10}f}" for i in range(5000)] + [".5", "7."]
    text, values = " \t".join([*words, "rest"]).encode(), np.empty(len(words))
    assert text[read_decimals(text, values) :] == b" \trest"
    assert values.tolist() == [float(word) for word in words]


@pytest.mark.parametrize(
    "word", ["", "-", ".", "1e3", "1.2.3", "1-", "nan", "1,5", "0." + "1" * 16]
)
def test_anything_else_is_left_to_the_caller(word):
    assert read_decimals(f"1 {word}\n".encode(), np.empty(2)) == -1
