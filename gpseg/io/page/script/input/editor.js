// Starts the workbench of editor.html: its pictures, its tools, and the edits of an earlier visit.

import { keepEdits } from "../files/storage.js";
import { showKeyboard } from "../picture/keyboard.js";
import { showLanes } from "../picture/lanes.js";
import { showMarkers } from "../picture/markers.js";
import { showOverview } from "../picture/overview.js";
import { showRoll } from "../picture/roll.js";
import { showRuler } from "../picture/ruler.js";
import { showSpectrogram } from "../picture/spectrogram.js";
import { followSize } from "../picture/view.js";
import { wireBarring } from "./barring.js";
import { wireControls } from "./controls.js";
import { listenToPointers } from "./gestures.js";
import { wireInspector } from "./inspector.js";
import { listenToKeys } from "./shortcuts.js";

export function openEditor() {
  keepEdits();
  wireControls();
  followSize();

  showSpectrogram();
  showRoll();
  showLanes();
  showKeyboard();
  showRuler();
  showOverview();
  showMarkers();

  wireInspector();
  wireBarring();
  listenToPointers();
  listenToKeys();
}
