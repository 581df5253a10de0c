// The mixer's panel: a switch for each group, and for each channel a mute, a fader and a solo.

import { addShortcuts } from "../input/shortcuts.js";
import { adjust, channels, isHeard, levelOf, mix, setMix } from "../sound/mix.js";
import { $, announce, copyOf, watch } from "../tools.js";

const sizeOf = (group) => channels.filter((channel) => channel.group === group).length;

function addRow(channel) {
  const { id, group, label, colour } = channel;
  const row = copyOf("channel-row");
  const [mute, solo] = row.querySelectorAll("button");
  const fader = row.querySelector("input");
  const name = group === "notes" ? `${label} notes` : label;
  row.style.setProperty("--colour", `var(--${colour}, var(--accent))`);
  row.querySelector("span").textContent = label;
  mute.setAttribute("aria-label", `Mute ${name}`);
  solo.setAttribute("aria-label", `Solo ${name}`);
  fader.setAttribute("aria-label", `Volume of ${name}`);
  solo.hidden = sizeOf(group) === 1;
  mute.onclick = () => adjust("muted", id, !mix.muted[id]);
  solo.onclick = () => adjust("solo", id, !mix.solo[id]);
  fader.oninput = () => adjust("levels", id, fader.valueAsNumber);
  $(`${group}-channels`).append(row);
  watch(["mix"], () => {
    mute.setAttribute("aria-pressed", !!mix.muted[id]);
    solo.setAttribute("aria-pressed", !!mix.solo[id]);
    fader.value = levelOf(channel);
    row.style.setProperty("--level", `${levelOf(channel)}%`);
    row.classList.toggle("silent", !isHeard(channel));
  });
}

function wireGroup(group) {
  const toggle = $(`hear-${group}`);
  toggle.closest("section").hidden = !sizeOf(group);
  toggle.onchange = () => adjust("on", group, toggle.checked);
  watch(["mix"], () => {
    toggle.checked = mix.on[group];
    $(`${group}-channels`).hidden = !mix.on[group];
  });
}

/** Play one group alone, or two in an ear each. */
function hear(...groups) {
  if (!groups.every(sizeOf)) return;
  const on = { ...mix.on, recording: false, notes: false, resynthesis: false };
  for (const group of groups) on[group] = true;
  setMix({ on, isSplit: groups.length > 1 });
  announce(groups.join(" and "));
}

export function showMixer() {
  for (const channel of channels) addRow(channel);
  for (const group of Object.keys(mix.on)) wireGroup(group);
  $("split-ears").onchange = () => setMix({ isSplit: $("split-ears").checked });
  watch(["mix"], () => {
    const { recording, notes, resynthesis } = mix.on;
    $("split-ears").checked = mix.isSplit;
    $("split-ears").parentElement.hidden = !(recording && (notes || resynthesis));
  });
  const keysOf = (group, alone, beside) => ({
    [alone]: () => hear(group),
    [beside]: () => hear("recording", group),
  });
  addShortcuts([
    ["Hear the recording", { 1: () => hear("recording") }],
    ["Hear the notes, alone or beside it", keysOf("notes", 2, 3)],
  ]);
  if (sizeOf("resynthesis"))
    addShortcuts([["The same for the resynthesis", keysOf("resynthesis", 4, 5)]]);
}
