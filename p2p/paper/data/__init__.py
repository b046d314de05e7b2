"""The data set of section 6.2: proof generators, quadruples, the split and storage."""
