"""Change an economy's values or sectors. Every edit returns what one could have typed."""
