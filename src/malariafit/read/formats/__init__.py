"""Files opened as rows of text: delimited text, workbooks and DHIS2 replies."""
