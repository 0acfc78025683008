// A recording from the microphone, as a WAV file.

const LONGEST_SECONDS = 10;
// These would take the life out of an instrument's sound.
const UNPROCESSED = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };

function wav(samples, rate) {
  const header = new DataView(new ArrayBuffer(44));
  const bytes = samples.byteLength;
  const floatMono = 3 | (1 << 16);
  const fourBytesOf32Bits = 4 | (32 << 16);
  const format = ["fmt ", 16, floatMono, rate, 4 * rate, fourBytesOf32Bits];
  ["RIFF", 36 + bytes, "WAVE", ...format, "data", bytes].forEach((field, at) => {
    if (typeof field === "number") header.setUint32(4 * at, field, true);
    else [...field].forEach((letter, n) => header.setUint8(4 * at + n, letter.charCodeAt(0)));
  });
  return new File([header, samples], "microphone.wav");
}

/** Record until `stop` is signalled. It gives nothing if that comes before any sound. */
export async function record(stop, onSeconds) {
  if (!navigator.mediaDevices) throw new Error("browsers allow it on localhost and HTTPS only");
  const stream = await navigator.mediaDevices.getUserMedia({ audio: UNPROCESSED });
  const context = new AudioContext();
  const samples = new Float32Array(LONGEST_SECONDS * context.sampleRate);
  let length = 0;
  try {
    await context.audioWorklet.addModule(new URL("./microphone_worklet.js", import.meta.url));
    const mono = { numberOfOutputs: 0, channelCount: 1, channelCountMode: "explicit" };
    const node = new AudioWorkletNode(context, "microphone", mono);
    context.createMediaStreamSource(stream).connect(node);
    await new Promise((resolve) => {
      if (stop.aborted) resolve();
      stop.onabort = resolve;
      node.port.onmessage = ({ data: block }) => {
        if (length + block.length > samples.length) return resolve();
        samples.set(block, length);
        length += block.length;
        onSeconds(length / context.sampleRate);
      };
    });
    node.port.onmessage = null;
  } finally {
    for (const track of stream.getTracks()) track.stop();
    context.close();
  }
  return length ? wav(samples.subarray(0, length), context.sampleRate) : undefined;
}
