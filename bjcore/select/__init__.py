"""Choosing and judging models by themselves: search, blend, backtest and outliers."""
