"""What the Snakefile needs while it plans a run. Nothing here imports a numerical library."""
