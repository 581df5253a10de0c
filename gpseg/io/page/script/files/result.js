// The whole piece as gpseg's JSON result: the result that the page holds packed, with the edits.
// Whatever the page does not show, or the user has not touched, comes out as it went in.

import { changedKinds } from "../model/history.js";
import { signatureOf } from "../model/metre.js";
import { found, piece } from "../model/piece.js";
import { markedAt, record } from "../model/record.js";
import { bpm, spell } from "../model/spelling.js";
import { bytesOf } from "../tools.js";

const VELOCITY_DB = 40; // for a tenfold velocity, as in music/timbre.py

// What the result calls each kind of item, in its list of what has been corrected.
const WORDS = {
  notes: "notes",
  slider: "notes",
  hits: "drums",
  chords: "chords",
  beats: "bars",
  metres: "bars",
  keys: "key",
};

const NOTE_FIELDS = {
  onset: "onset_s",
  offset: "offset_s",
  hz: "frequency_hz",
  pitch: "pitch_midi",
  confidence: "confidence",
  velocity: "velocity",
  contour: "contour_cents",
  transient: "transient_s",
  part: "part",
};

function unpacked() {
  const packed = new Blob([bytesOf(piece.result)]).stream();
  return new Response(packed.pipeThrough(new DecompressionStream("deflate"))).json();
}

/** A note's stored fields, under those that differ from the note that it was made from. */
function noteFields(note, stored) {
  if (!note.isEdited) return stored;
  const [fields, old] = [{ ...stored, note: spell(note.pitch) }, found[note.origin] ?? {}];
  for (const [name, field] of Object.entries(NOTE_FIELDS)) {
    if (!stored || String(note[name]) !== String(old[name]))
      fields[field] = note[name] ?? undefined;
  }
  if (note.id !== note.origin) fields.syllable = undefined; // a copy is not sung to the same words
  if (note.offset !== old.offset) fields.pedalled_s = undefined;
  if (fields.timbre) {
    const level = fields.timbre.level_db + VELOCITY_DB * Math.log10(note.velocity / old.velocity);
    fields.timbre = { ...fields.timbre, level_db: level };
  }
  return fields;
}

function hitFields({ onset, drum, velocity, key, part, isEdited }, stored) {
  return isEdited ? { time_s: onset, drum, velocity, confidence: 1, key, part } : stored;
}

/** The beats, and each change of time signature if a metre was set for some of them alone. */
function barFields(stored) {
  const { beats, bars, metres, metre } = record;
  if (beats.length < 2) return { beats: undefined, meters: undefined, tempos: undefined };
  const signatures = bars.map((bar) => {
    const marked = markedAt(metres, bar.onset).metre;
    const isWhole = bar.number && bar !== bars.at(-1);
    return { time_s: bar.onset, meter: isWhole ? signatureOf(marked, bar.beats.length) : marked };
  });
  const changes = signatures.filter(({ meter }, i) => meter !== signatures[i - 1]?.meter);
  // Swing is a share of the old beat, and means nothing once the tempo is halved or doubled.
  const isSameBeat = stored && Math.abs(bpm() / stored.bpm - 1) < 0.25;
  return {
    beats: {
      bpm: Number(bpm().toFixed(1)),
      meter: metre,
      swing: isSameBeat ? stored.swing : 0.5,
      is_clear: true,
      is_stated: true,
      times_s: beats.map(({ onset }) => onset),
      positions: beats.map(({ position }) => position),
    },
    meters: metres.length > 1 ? changes : undefined,
    tempos: undefined,
  };
}

function keyFields() {
  const changes = record.keys.filter(({ key }, i) => key !== record.keys[i - 1]?.key);
  const keys = changes.map(({ onset, key }) => ({ time_s: onset, key }));
  return { key: record.key, keys: keys.length > 1 ? keys : undefined };
}

export async function resultOf() {
  const stored = await unpacked();
  const corrected = new Set([...changedKinds()].map((kind) => WORDS[kind]));
  const edited = {
    notes: () => ({}),
    drums: () => ({ hits: record.hits.map((hit) => hitFields(hit, stored.hits?.[hit.origin])) }),
    chords: () => ({
      chords: record.chords.map(({ onset, offset, label }) => {
        const end = onset < stored.source.end_s ? Math.min(offset, stored.source.end_s) : offset;
        return { start_s: onset, end_s: Math.max(end, onset), chord: label };
      }),
    }),
    bars: () => barFields(stored.beats),
    key: keyFields,
  };
  return Object.assign({}, stored, ...[...corrected].map((word) => edited[word]()), {
    notes: record.notes.map((note) => noteFields(note, stored.notes[note.origin])),
    corrected: [...new Set([...(stored.corrected ?? []), ...corrected])],
  });
}
