"""Propositions, terms, typing and reduction. Imports the standard library only."""
