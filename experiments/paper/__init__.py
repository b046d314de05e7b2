"""The paper's experiments (section 6)."""
