"""The engines by name, certification, `Result` and its formats."""
