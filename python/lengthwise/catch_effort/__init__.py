"""Models of catch and effort, after the Florida hogfish assessment (SEDAR 6, 2004). Private."""
