"""The LP relaxations that give the slopes of the cuts, under either engine."""
