"""One writer for each format that pyclust writes."""
