"""Our own networks, with their data and guides. None of this is the paper's."""
