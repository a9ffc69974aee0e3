"""Answers that are kept for short arrays. The reference is Python's own `re`."""

import re

import pyarrow as pa
import pytest

from bjcore.data.cells.patterns import matching, replaced_once

TEXTS = pa.array(["ab", "1", "2é", "", "a", "b1", "12", "é"] * 200)


@pytest.mark.parametrize("texts", [TEXTS, TEXTS[:2], TEXTS[4:6], TEXTS[1:9], TEXTS[3:4], TEXTS[:0]])
def test_a_slice_gets_its_own_answer_however_often_it_asks(texts):
    plain = texts.to_pylist()
    for _ in range(2):
        found = matching(texts, r"\d+")
        assert found.tolist() == [bool(re.fullmatch(r"\d+", text)) for text in plain]
        found[:] = True
        replaced = replaced_once(texts, r"\d", "#").to_pylist()
        assert replaced == [re.sub(r"\d", "#", text, count=1) for text in plain]


def test_an_absent_text_is_not_taken_for_an_empty_one():
    assert matching(pa.array(["", "a"]), "a?").tolist() == [True, True]
    assert matching(pa.array([None, "a"]), "a?").tolist() == [False, True]
