"""Proofs as the Haskell that a person would write."""
