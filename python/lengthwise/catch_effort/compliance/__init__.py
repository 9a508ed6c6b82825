"""How often a size limit and a bag limit are broken."""
