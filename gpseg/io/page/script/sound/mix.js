// The mixer's settings. Its channels are in groups, each of which is switched on and off as one.

import { parts, piece } from "../model/piece.js";
import { emit } from "../tools.js";
import { LEVEL } from "./speakers.js";

const { tracks, rms } = piece.sound;
const TAPE_GAIN = Math.min(LEVEL / rms, 1) || 1;
const STEMS = { lead: "lead", bass: "bass", drums: "drums", rest: "other" }; // and their parts

const channel = (group, name, label, colour = "accent") => ({
  id: `${group}/${name}`,
  group,
  label: label[0].toUpperCase() + label.slice(1),
  colour,
});

function trackChannel(name) {
  if (name === "resynthesis") return channel(name, name, "Unedited");
  if (!STEMS[name]) return channel("recording", name, "Mix");
  return channel("recording", name, name, parts.find((p) => p.name === STEMS[name])?.colour);
}

const ofTracks = tracks.map(trackChannel);
const ofParts = parts.map(({ label, colour }, i) => channel("notes", i, label, colour));
const click = channel("metronome", "click", "Click");

/** Every channel, as { id, group, label, colour }. */
export const channels = [...ofTracks, ...ofParts, click];

/** `on` tells the groups that play. `levels`, in percent, `muted` and `solo` go by a channel's id. */
export const mix = {
  on: { recording: tracks.length > 0, notes: !tracks.length, resynthesis: false, metronome: false },
  levels: {},
  muted: {},
  solo: {},
  isSplit: false,
};

export function setMix(changes) {
  Object.assign(mix, changes);
  emit("mix");
}

/** Change one entry of `on`, `levels`, `muted` or `solo`. */
export const adjust = (table, key, value) => setMix({ [table]: { ...mix[table], [key]: value } });

export const levelOf = ({ id }) => mix.levels[id] ?? 100;

/** Whether a channel is heard. A solo silences the others, but for the metronome. */
export function isHeard({ id, group }) {
  const hasSolo = channels.some((other) => mix.on[other.group] && mix.solo[other.id]);
  return mix.on[group] && (hasSolo && group !== "metronome" ? !!mix.solo[id] : !mix.muted[id]);
}

const fader = (channel) => (levelOf(channel) / 100) ** 2;
const gainOf = (channel) => (isHeard(channel) ? fader(channel) : 0);
const tapeGains = (group) => ofTracks.map((c) => (c.group === group ? TAPE_GAIN * gainOf(c) : 0));

/** Each group's gains, by track or by part. The metronome's is also that of the count-in. */
export const gains = () => ({
  recording: tapeGains("recording"),
  resynthesis: tapeGains("resynthesis"),
  notes: new Map(parts.map((part, i) => [part, gainOf(ofParts[i])])),
  metronome: fader(click),
});
