"""The kinds of data that a fit can use, one class each.

| Module | Its part |
|---|---|
| `base` | What every kind must say. Start here. |
| `kinds` | The list of them, and which a problem gets. |
| `counts` | What all series of counts share. |
| `cases` | Reported cases, which the fitted curve follows. |
| `confirmed` | The same where other fevers test positive too, with or without the tests done. |
| `deaths`, `surveys`, `ages` | The rest. |

CONTRIBUTING.md shows how to add one.
"""
