"""GMM with several dimensions of unknown groups, after Cheng, Schorfheide and Shao (2023)."""

from okun.clustering.linear import Linear
from okun.clustering.model import Model
from okun.clustering.result import Result

__all__ = ["Linear", "Model", "Result"]
