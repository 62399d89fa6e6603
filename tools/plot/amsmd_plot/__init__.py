"""Figures from amsmd results files."""
