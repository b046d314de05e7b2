"""Readers and printers for propositions and terms."""
