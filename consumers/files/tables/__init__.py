"""Tables, as delimited text or as workbooks: from sheets to cells, and from a header to the kind of table."""
