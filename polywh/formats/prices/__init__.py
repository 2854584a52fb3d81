"""Price series from CSV files and workbooks.

One rule holds throughout: every row and the chosen column are accounted for. Where two readings are plausible, or a
column that may tell the time is not understood, the reader stops and names the cause and the option that settles it.

`tables` splits a file into cells, which `cells` and `timestamps` read. `layout` finds the rows and the columns, `times`
gives each row its time, `order` sorts the rows, and `steps` says where they are unevenly spaced.
"""
