// The page's script starts here. model/ holds the piece, sound/ plays it, picture/ draws it,
// files/ stores and writes it, and input/ changes it. practice/ has the controls for playing along,
// chords/ the large chord, and score/ the engraved view. linking.py joins the modules into one.

import { showChordDisplay } from "./chords/display.js";
import { openEditor } from "./input/editor.js";
import { wireLoop } from "./practice/loop.js";
import { keepPractice } from "./practice/memory.js";
import { showMixer } from "./practice/mixer.js";
import { showPassages } from "./practice/passages.js";
import { wireTransport } from "./practice/transport.js";
import { wireViews } from "./practice/views.js";
import { wirePrinting } from "./score/printing.js";
import { showScore } from "./score/view.js";
import { loadTape } from "./sound/tape.js";
import { $ } from "./tools.js";

showChordDisplay(); // first, since the roll fits itself to the room that is left
wireTransport();
wireLoop();
showMixer();
wireViews();
openEditor();
keepPractice();
showPassages();
showScore();
wirePrinting();

loadTape().then(
  () => Object.assign($("play"), { disabled: false }),
  () => Object.assign($("unplayable"), { hidden: false }),
);
