"""Mathematics as it looks, and its spelling in LaTeX, Typst and Unicode."""
