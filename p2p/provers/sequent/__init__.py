"""The one backward search for normal proofs. `calculus.py` states its rules."""
