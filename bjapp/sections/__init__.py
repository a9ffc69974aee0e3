"""The parts of each page: its controls and the bodies of its tabs."""
