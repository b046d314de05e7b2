"""Engine `auto`: the proofs that a programmer would write, and `decide` for everything else."""
