"""Sekiyama and Suenaga's method and nothing else. docs/method.md maps its sections to files."""
