"""Teaching: simulated processes, demonstrations, experiments and puzzles."""
