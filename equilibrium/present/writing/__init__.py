"""Any table, for a terminal, a program, a paper or a spreadsheet."""
