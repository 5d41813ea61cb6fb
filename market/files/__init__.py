"""Files as people save them, read in one place.

text.py     bytes to text, whatever the encoding
sheets.py   a CSV file, a workbook or JSON to rows of cells
table.py    the rows under a header, and their columns by name
dates.py    what a cell may mean as a date; numbers.py, as a number
spelling.py which of those meanings a whole column has
fixings.py  a series of fixings, found in any of these
spot.py     a day's spot trades or index values; times.py, what a cell may mean as a time
writing.py  CSV for spreadsheets

Of the rest of `market` it imports only `errors`.
"""
