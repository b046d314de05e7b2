"""Checkers of partial terms: a persistent GHCi, and a built-in one with the same interface."""
