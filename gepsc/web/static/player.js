// Plays one sound at a time, at once, and moves a playhead across each picture of it.

import { request } from "./api.js";
import { element, turns } from "./dom.js";
import { addressOf } from "./synths.js";

const KEPT_SOUNDS = 120;
const FADE_SECONDS = 0.008;
const sounds = new Map();
// A real context may not be made before the first gesture, and sounds are loaded before that.
const decoder = new OfflineAudioContext(1, 1, 44100);
const takeTurn = turns();
const notes = new Set();
let context, master, limiter, playing;
let volume = 1;
let isSilenced = false;

export function load(synth) {
  const address = addressOf(synth, "sound.wav");
  let sound = sounds.get(address);
  if (!sound) {
    sound = request(address).then(decode);
    sound.catch(() => sounds.delete(address));
  }
  sounds.delete(address);
  sounds.set(address, sound);
  if (sounds.size > KEPT_SOUNDS) sounds.delete(sounds.keys().next().value);
  return sound;
}

/** Sets the volume, from 0 to 1. It only ever turns sounds down, so they stay within full scale. */
export function setVolume(position) {
  volume = position ** 2;
  master?.gain.setTargetAtTime(volume, context.currentTime, 0.02);
}

export const isPlaying = () => Boolean(playing);

export function stop() {
  takeTurn();
  for (const release of notes) release(FADE_SECONDS);
  notes.clear();
  if (!playing) return;
  const { source, fader, playheads } = playing;
  fader.gain.setTargetAtTime(0, context.currentTime, FADE_SECONDS / 4);
  source.stop(context.currentTime + 2 * FADE_SECONDS);
  playheads.forEach((playhead) => playhead.remove());
  playing = null;
}

/** While the microphone records, nothing is played. */
export function silence(isOn) {
  isSilenced = isOn;
  if (isOn) stop();
}

function wake() {
  if (!context) {
    // Otherwise an iPhone's ring switch silences the page.
    if (navigator.audioSession) navigator.audioSession.type = "playback";
    context = new AudioContext();
    master = new GainNode(context, { gain: volume });
    master.connect(context.destination);
    const curve = Float32Array.from({ length: 257 }, (_, at) => Math.tanh((at - 128) / 32));
    limiter = new GainNode(context, { gain: 1 / 4 });
    limiter.connect(new WaveShaperNode(context, { curve })).connect(master);
  }
  context.resume();
}

function sweep(synth, seconds) {
  return [...document.querySelectorAll(`.picture[data-ref="${CSS.escape(synth.ref)}"]`)].map(
    (picture) => {
      const playhead = picture.appendChild(element("span", { class: "playhead" }));
      playhead.animate({ translate: ["0", "100%"] }, seconds * 1000);
      return playhead;
    },
  );
}

export async function play(synth) {
  if (isSilenced) return;
  wake();
  stop();
  const isOvertaken = takeTurn();
  const buffer = await load(synth);
  if (isOvertaken()) return;
  const source = new AudioBufferSourceNode(context, { buffer });
  const fader = new GainNode(context);
  source.connect(fader).connect(master);
  const playheads = sweep(synth, buffer.duration);
  source.onended = () => {
    fader.disconnect();
    playheads.forEach((playhead) => playhead.remove());
    if (playing?.source === source) playing = null;
  };
  source.start();
  playing = { source, fader, playheads };
}

export const decode = async (response) => decoder.decodeAudioData(await response.arrayBuffer());

/** Plays one of any number of notes at once, and gives a function that fades the note out. */
export function playNote(loading) {
  if (isSilenced) return () => {};
  wake();
  const fader = new GainNode(context);
  // Chords add up, and the limiter keeps their sum within full scale.
  fader.connect(limiter);
  const started = loading.then((buffer) => {
    if (!notes.has(release)) return null; // stopped while it was loading
    const source = new AudioBufferSourceNode(context, { buffer });
    source.connect(fader);
    source.onended = () => {
      fader.disconnect();
      notes.delete(release);
    };
    source.start();
    return source;
  });
  const release = async (seconds) => {
    const source = await started.catch(() => null);
    fader.gain.setTargetAtTime(0, context.currentTime + FADE_SECONDS, seconds / 4);
    source?.stop(context.currentTime + FADE_SECONDS + 2 * seconds);
  };
  notes.add(release);
  return release;
}

/** Puts a sound's spectrogram in a `.picture`, or without a `synth`, blanks it. */
export function depict(picture, synth, size) {
  const image = picture.querySelector("img");
  picture.dataset.ref = synth?.ref ?? "";
  image.hidden = !synth;
  if (!synth) return image.removeAttribute("src");
  const address = addressOf(synth, `${size}.png`);
  if (image.getAttribute("src") !== address) image.src = address;
}
