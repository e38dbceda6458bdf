"""What the runs say: scores, comparisons, statistics and the regression gate."""
