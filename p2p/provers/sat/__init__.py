"""The complete procedure: a proof or a Kripke countermodel for every goal, by SAT solving."""
