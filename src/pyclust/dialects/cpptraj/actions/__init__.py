"""Commands that change, measure or write each frame."""
