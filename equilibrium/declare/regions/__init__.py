"""How names and amounts change between a region and the whole economy."""
