"""The proposition-to-proof network of section 5."""
