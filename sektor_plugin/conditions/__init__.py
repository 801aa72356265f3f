"""Adjustment by conditions and correlates (Loewe, Schelling)."""
