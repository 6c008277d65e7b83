"""The replication. It imports the method in `otdid`; the method never imports it."""
