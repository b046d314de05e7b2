"""Training in Chainer. Needs the `train` extra, which `make setup` installs."""
