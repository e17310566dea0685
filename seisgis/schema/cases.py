"""The names of the case register's events. ``translations/terms.toml`` words the steps."""

STEPS = (
    *("listed", "notified", "delivered", "applied", "assigned", "approved", "works_started"),
    *("declined", "extended", "scored", "detailed", "tagged", "tag_lifted", "staged_retrofit"),
    *("retrofitted", "demolished", "closed"),
)
# Entered on the building that takes a case over. The value is the id that the case had.
LINKS = ("renumbered", "merged", "split")
EVENTS = (*STEPS, "note", "corrected", *LINKS)

# The value of a `note` that says: inspected after an earthquake, and given no tag.
INSPECTED = "inspected"

DUE_SOON_DAYS = 30
CLOSINGS = ("closed", "retrofitted", "demolished")
ENDS_A_DEADLINE = (
    *("applied", "assigned", "approved", "works_started", "declined", "scored", "detailed"),
    *("staged_retrofit", "retrofitted"),
)
