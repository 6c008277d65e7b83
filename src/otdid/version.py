"""The release's number. The package's metadata, `otdid --version` and the report all take it from here."""

VERSION = "0.8.0"
