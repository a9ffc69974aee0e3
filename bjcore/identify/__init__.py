"""Readings of the evidence: which transform, differences and orders to try."""
