"""One reader for tables in any format, whatever their columns mean."""
