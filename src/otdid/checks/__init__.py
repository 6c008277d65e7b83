"""The checks on a user's data, which warn or refuse."""
