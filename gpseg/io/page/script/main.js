// The page's script starts here. model/ holds the piece, sound/ plays it, picture/ draws it,
// files/ stores and writes it, and input/ changes it. linking.py joins the modules into one.

import { openEditor } from "./input/editor.js";
import { loadTape } from "./sound/tape.js";
import { wireTransport } from "./sound/transport.js";
import { $ } from "./tools.js";

openEditor();
wireTransport();

loadTape().then(() => {
  $("play").disabled = false;
});
