"""Procedure 1 (section 4.3), and the guides that steer it."""
