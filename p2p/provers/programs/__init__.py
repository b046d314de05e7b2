"""What the one search needs for goals with recursive types, classes or a forall."""
