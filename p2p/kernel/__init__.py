"""All that is trusted: types, terms and the two checkers. Standard library only."""
