import pytest

import polywh as pw

INSTANCE = pw.Instance(T=2, s0=1, Us=3)
MODEL = pw.formulation(INSTANCE, "IP2")


def test_a_formulation_stands_in_for_an_instance():
    assert pw.vertices(MODEL) == pw.vertices(INSTANCE, "IP2")
    assert len(pw.find_facets(MODEL)) == len(pw.find_facets(INSTANCE, "IP2")) == 18
    for text in ("x1 <= 2*w1", "x1 <= 3*w1", "x1 <= w1"):
        own, theirs = pw.examine(MODEL, text), pw.examine(INSTANCE, text, "IP2")
        assert (own.valid, own.maximum, own.face_dimension) == (theirs.valid, theirs.maximum, theirs.face_dimension)
    assert pw.compare(INSTANCE, "IP2", against=MODEL) and not pw.compare(INSTANCE, "IP1", against=MODEL)
    assert pw.compare(MODEL, against="relaxation").point_of == "the LP relaxation"
    with pytest.raises(pw.InputError, match="against"):
        pw.compare(MODEL)
