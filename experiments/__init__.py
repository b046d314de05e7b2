"""The paper's experiments. Run them with `make`; `python -m experiments --help` lists them."""
