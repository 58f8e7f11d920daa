"""Firms' production functions, elasticities and markups, after Cheng, Schorfheide and Shao (2023)."""

from okun.firms.compustat import from_compustat
from okun.firms.model import Model
from okun.firms.result import Result

__all__ = ["Model", "Result", "from_compustat"]
