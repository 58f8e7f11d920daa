"""From users' files and frames to tidy, dated tables."""
