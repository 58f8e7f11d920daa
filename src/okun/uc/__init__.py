"""Bayesian trend-cycle models and their comparison, after Grant and Chan (2017)."""

from okun.uc.model import Model, compare
from okun.uc.prior import Prior
from okun.uc.result import Result

__all__ = ["Model", "Prior", "Result", "compare"]
