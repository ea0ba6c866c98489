"""The loadstage logger as a source: its link, its pump, and the tools to set it up."""
