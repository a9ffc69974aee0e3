"""Statistics that are functions of plain arrays."""
