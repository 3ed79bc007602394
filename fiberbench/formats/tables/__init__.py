"""From bytes to tables: text and workbooks, their cells, and columns found by their headers."""
