"""Changes to a score in MEI, Verovio's own format, where its habits are not a songbook's."""

import re

_TAB_GROUP = re.compile(
    r'symbol="brace"((?:(?!</staffGrp>).)*?<staffDef )(?=[^>]*notationtype="tab)', re.DOTALL
)
_TOP_REST = re.compile(r'(<staff [^>]* n="1"[^>]*>\s*<layer [^>]*>\s*)(?=<mRest)')
_TEMPO_AT_BAR_LINE = re.compile(r'<tempo ([^>]* tstamp="1"[^>]*[^/]>.*?)</tempo>', re.DOTALL)
_UNSEEN_NOTE = '<note grace="unacc" dur="4" pname="b" oct="4" visible="false" />'


def as_songbook(mei: str) -> str:
    """The same music, set out for players."""
    opening, end, music = mei.partition("</scoreDef>")
    # A banjo's high fifth string makes Verovio take it for a lute, and turn it upside down.
    opening = opening.replace('notationtype="tab.lute.italian"', 'notationtype="tab.guitar"')
    # Tablature is joined to its staff by a bracket, and stands close to it.
    opening, tablatures = _TAB_GROUP.subn(r'symbol="bracket"\1spacing="7vu" ', opening)
    # A row leaves out its silent staves, if their names or their looks tell the others apart.
    if "<labelAbbr" in opening or (tablatures == 1 and opening.count("<staffDef ") in (3, 4)):
        opening = opening.replace("<scoreDef ", '<scoreDef optimize="true" ', 1)
    if "<harm " in music:
        # The chord symbols would go with their staff, so that is never quite silent.
        if "optimize" in opening:
            music = _TOP_REST.sub(rf"\1{_UNSEEN_NOTE}", music)
        # They are bold, with a space after each. Only a rehearsal mark can stand above them.
        bold = '\\1<rend fontweight="bold">\\2\N{NO-BREAK SPACE}</rend></harm>'
        music = re.sub("(<harm [^>]*>)([^<]*)</harm>", bold, music)
        music = _TEMPO_AT_BAR_LINE.sub(r"<reh \1</reh>", music)
    return opening + end + music
