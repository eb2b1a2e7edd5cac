"""The fits in the scene: their nodes, what is chosen and shown of them, and their ranking."""
