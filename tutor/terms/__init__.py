"""Formula trees, the numbers they evaluate to, and how both are written."""
