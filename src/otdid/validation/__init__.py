"""Simulations that test the tool for a user's own data: how often its intervals hold, and how often it warns."""
