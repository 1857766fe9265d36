"""Golden-section search."""

from tutor.keys import STOPPING
from tutor.methods.parts.brackets import golden_brackets, one_variable, shrink
from tutor.methods.parts.method import Method

METHOD = Method(
    lambda work: shrink(work, golden_brackets),
    STOPPING | {"interval"},
    one_variable("interval", "[0, 4]"),
    stops=("interval", "step", "value"),
    decimal=True,
)
