"""Adjustment and design of plane, height and spatial networks."""
