"""Text, figures and files from tidy tables. Nothing here computes a result."""
