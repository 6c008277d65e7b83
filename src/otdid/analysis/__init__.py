"""A user's question, from a table to a result."""

from otdid.aliases import forwarding

__getattr__ = forwarding(__name__)
