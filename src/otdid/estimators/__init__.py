"""Four samples in, a counterfactual out."""

from otdid.aliases import forwarding

__getattr__ = forwarding(__name__)
