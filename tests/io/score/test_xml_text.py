from xml.etree.ElementTree import fromstring, indent, tostring

from gpseg.io.score.xml_text import xml_text


def test_the_text_is_what_element_tree_writes():
    root = fromstring(
        '<a v="&quot;&lt;&amp;\'"><b><c/><d n="1">"é" &amp; &lt;x&gt;</d></b><e/></a>'
    )
    text = xml_text(root)
    indent(root, " ")
    assert text == tostring(root, "unicode") + "\n"
