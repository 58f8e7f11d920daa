"""Structural and cyclical TFP growth, after Hobijn, de Boer and Lesuis."""

from okun.tfp.accounts import Input
from okun.tfp.model import Model, compare
from okun.tfp.result import Result

__all__ = ["Input", "Model", "Result", "compare"]
