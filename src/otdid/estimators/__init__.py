"""Four samples in, a counterfactual out."""

from otdid.estimators.paper_methods import brenier_images, cic, did, ot

__all__ = ["brenier_images", "cic", "did", "ot"]
