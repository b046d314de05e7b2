"""From checked values to text, with a module for each language."""
