"""Operaciones Al Cierre: trades at the day's closing price (Aviso 523; rules C1 to C4).

The matcher never sees them: clearing keeps their book, and crosses it as it settles the day.

book.py      the orders, what they reserve, and who would trade with whom
orders.py    their entry
agreed.py    pre-agreed trades
cross.py     their execution
views.py     what is shown of them

May import `market`, `clearing.state` and clearing's other rules.
"""
