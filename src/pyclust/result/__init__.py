"""The result of a clustering, and all that is derived from it."""
