"""Set each published number and claim beside the result files, and give it a verdict."""
