"""Proofs of propositions, as lambda terms. The names here are the public API; see docs/usage.md."""

from p2p.checking import check, likelihood
from p2p.errors import P2PError
from p2p.logic.props import And, Atom, Implies, Or, Prop
from p2p.logic.terms import Rule, Step
from p2p.oracle.checker import Checker
from p2p.output import render
from p2p.prover import prove, prove_all
from p2p.result import Result
from p2p.search.guide import Guide

__version__ = "0.1.0"

__all__ = [
    "And",
    "Atom",
    "Checker",
    "Guide",
    "Implies",
    "Or",
    "P2PError",
    "Prop",
    "Result",
    "Rule",
    "Step",
    "check",
    "likelihood",
    "prove",
    "prove_all",
    "render",
]
