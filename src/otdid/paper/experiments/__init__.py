"""A simulation as data: a design, a grid of its arguments and some methods. One function runs them all."""
