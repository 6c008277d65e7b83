"""The paper's figures and tables, drawn from result files."""
