"""Tables in the planner's own layout. `steps` is the way in.

`layout` finds the blocks of a sheet. `guessing` gives each a Mapping, which is all that the user
can change and all that is saved. `preview` runs one mapping through its stages on a Draft, and
gives the scenario to be, with notices. A notice's buttons are just other mappings.
"""
