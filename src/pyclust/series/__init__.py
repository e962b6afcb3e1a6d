"""Geometric time series."""
