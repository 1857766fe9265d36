"""Steepest descent: the gradient method, with the exact line search unless another is named."""

from dataclasses import replace

from tutor.methods import gradient

METHOD = replace(gradient.METHOD, step_is_fixed=False, siblings=(*gradient.METHOD.siblings, {"method": "nonlinear-cg"}))
