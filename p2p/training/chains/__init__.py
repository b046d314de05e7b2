"""Each network as a Chainer `Chain`. Called on a batch, it gives a row of logits for each label."""
