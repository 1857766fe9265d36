"""Brent's method: parabolic steps, guarded by golden section."""

from dataclasses import replace

from tutor.methods import golden
from tutor.methods.parts.brackets import brent_brackets, shrink

METHOD = replace(golden.METHOD, run=lambda work: shrink(work, brent_brackets))
