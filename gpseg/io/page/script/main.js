// The page's script starts here. model/ holds the notes, sound/ plays them, picture/ draws them,
// files/ stores and writes them, and input/ changes them. linking.py joins the modules into one.

import { keepEdits } from "./files/storage.js";
import { wireControls } from "./input/controls.js";
import { listenToPointers } from "./input/gestures.js";
import { wireInspector } from "./input/inspector.js";
import { listenToKeys } from "./input/shortcuts.js";
import { showKeyboard } from "./picture/keyboard.js";
import { showMarkers } from "./picture/markers.js";
import { showOverview } from "./picture/overview.js";
import { showRoll } from "./picture/roll.js";
import { showRuler } from "./picture/ruler.js";
import { showSpectrogram } from "./picture/spectrogram.js";
import { followSize } from "./picture/view.js";
import { loadTape } from "./sound/tape.js";
import { $ } from "./tools.js";

keepEdits();
followSize();

showSpectrogram();
showRoll();
showKeyboard();
showRuler();
showOverview();
showMarkers();

wireControls();
wireInspector();
listenToPointers();
listenToKeys();

loadTape().then(() => {
  $("play").disabled = false;
});
