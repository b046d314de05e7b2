"""Errors, files, archives, deadlines and workers. Nothing here knows about logic."""
