"""The baseline of section 6.4.2."""
