"""Engine `context`: a search over sequents, with a network that reads the hypotheses. Ours."""
