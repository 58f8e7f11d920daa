"""A paper's printed numbers against computed ones: one file a paper."""
