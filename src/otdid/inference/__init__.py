"""Blocks, draws, intervals and tests."""

from otdid.aliases import forwarding

__getattr__ = forwarding(__name__)
