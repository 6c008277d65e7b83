"""Experiments beyond the paper: its rate, its intervals in higher dimension, and other maps."""
