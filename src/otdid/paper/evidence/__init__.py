"""The computations that say why a published number holds or does not."""
