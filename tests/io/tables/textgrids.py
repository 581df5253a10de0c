"""One TextGrid in both of Praat's text forms, with a label that looks like syntax."""

_HEAD = 'File type = "ooTextFile"\nObject class = "TextGrid"\n\n'
_LABEL = '"ɑ ""long""! [2]\nxmin = 3"'

LONG = f"""{_HEAD}xmin = 0
xmax = 0.4
tiers? <exists>
size = 2
item []:
    item [1]:
        class = "IntervalTier"
        name = "Vowel"
        xmin = 0
        xmax = 0.4
        intervals: size = 2
        intervals [1]:
            xmin = 0
            xmax = 1e-1
            text = ""
        intervals [2]:
            xmin = 0.1 ! 2 comments
            xmax = 0.4
            text = {_LABEL}
    item [2]:
        class = "TextTier"
        name = "2 peaks"
        xmin = 0
        xmax = 0.4
        points: size = 1
        points [1]:
            number = 0.25
            mark = "H*"
"""

SHORT = (
    f'{_HEAD}0\n0.4\n<exists>\n2\n"IntervalTier"\n"Vowel"\n0\n0.4\n2\n0\n0.1\n""\n0.1\n0.4\n{_LABEL}\n'
    '"TextTier"\n"2 peaks"\n0\n0.4\n1\n0.25\n"H*"\n'
)
