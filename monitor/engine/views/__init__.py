"""The only way to read a manager from outside the engine. Nothing here changes the state.

A view takes a `Manager`. It returns a TypedDict where the result is a JSON body, with its figures as decimal
strings. A function that takes the state, a portfolio or a meter is a helper of the other views.
"""
