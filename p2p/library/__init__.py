"""Programs from installed Haskell modules. docs/library.md describes the method."""
