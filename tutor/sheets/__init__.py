"""Exercise sheets for a class: drawing the variants, printing them, and grading what comes back."""
