"""The provers that need no network: a backward search, and a SAT-based decision procedure."""
