"""The table sheets of the statement workbook, column by column."""
