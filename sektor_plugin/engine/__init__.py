"""Sparse least squares. It knows matrices and statistics, and no surveying method."""
