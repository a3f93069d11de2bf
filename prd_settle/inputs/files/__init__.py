"""Find, open, decode: a file becomes a grid of text."""
