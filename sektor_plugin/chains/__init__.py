"""Weights in figures and chains of measured distances (Schelling)."""
