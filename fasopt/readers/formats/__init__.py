"""The formats that are not tables, each read in one step."""
