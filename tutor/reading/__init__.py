"""From what people type to formulas and problems. Nothing typed is ever evaluated as code."""
