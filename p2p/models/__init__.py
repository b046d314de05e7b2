"""The proposition-to-proof network of section 5. Runs on NumPy alone; `training` adds Chainer."""
