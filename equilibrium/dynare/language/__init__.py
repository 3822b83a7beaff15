"""From the text of a Dynare file to its statements and their syntax trees."""
