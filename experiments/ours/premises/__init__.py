"""Networks that price a library's functions for each query, beside the prices set by hand.

python -m experiments.ours.premises STAGE FOLDER [QUERIES …], with the stages generate, train
and try, in that order.
"""
