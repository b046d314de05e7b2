"""Procedure 1, the guides that steer it, and the seq2seq baseline's search."""
