"""Box-Jenkins forecasting."""
