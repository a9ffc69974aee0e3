"""Specification, estimation and forecasts of one model."""
