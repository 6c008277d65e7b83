"""Multivariate difference-in-differences by optimal transport (Torous, Gunsilius and Rigollet)."""
