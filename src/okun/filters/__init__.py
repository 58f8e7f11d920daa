"""The multivariate linear filter of Vitek (2018), with the HP and Lucas filters as its univariate cases."""

from okun.filters.model import Model, Simulation
from okun.filters.result import Result
from okun.filters.specification import Equation, Free, Series
from okun.filters.univariate import hp, lucas

__all__ = ["Equation", "Free", "Model", "Result", "Series", "Simulation", "hp", "lucas"]
