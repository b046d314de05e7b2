"""Procedure 1 and the guides that steer it."""
