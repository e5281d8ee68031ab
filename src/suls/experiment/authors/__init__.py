"""The authors' side: their clone, their workbooks and their printed figures."""
