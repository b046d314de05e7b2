"""How engine `context` is trained, and its hard benchmark. None of this is the paper's."""
