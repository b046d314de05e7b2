import copy
import gc

import pytest
from helpers import props
from hypothesis import given

from p2p.kernel import props as module
from p2p.kernel.props import And, Atom, Implies, Or, atoms, substitute
from p2p.kernel.terms import Abs
from p2p.paper.data.codes import decode_prop, decode_term, encode_prop, encode_term
from p2p.paper.paths import HOLE

a, b = Atom("a"), Atom("b")


def test_equal_propositions_are_one_immutable_object():
    assert And(a, b) is And(Atom("a"), Atom("b")) is copy.deepcopy(And(a, b))
    assert len({And(a, b), Or(a, b), Implies(a, b), And(b, a)}) == 4
    with pytest.raises(AttributeError):
        a.name = "b"


def test_a_deep_shared_proposition_is_cheap_and_is_freed():
    gc.collect()
    before, prop = len(module._interned), a
    for _ in range(5000):
        prop = And(prop, prop)
    assert prop.size == 2**5001 - 1
    assert atoms(substitute(prop, {a: b})) == [b]
    del prop
    assert len(module._interned) == before


@given(props)
def test_a_code_is_the_proposition_up_to_renaming(prop):
    code = encode_prop(prop)
    decoded = decode_prop(code)
    assert len(code) == prop.size
    assert encode_prop(decoded) == code
    assert substitute(decoded, dict(zip(atoms(decoded), atoms(prop), strict=True))) is prop


def test_term_codes(data):
    for index in range(100):
        proof = data.training.proof(index)
        assert decode_term(encode_term(proof)) == proof
    with pytest.raises(ValueError, match="hole"):
        encode_term(Abs(HOLE))
