"""Numbers and recruitment from catch and effort."""
