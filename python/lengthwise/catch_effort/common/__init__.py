"""What the models of catch and effort share."""
