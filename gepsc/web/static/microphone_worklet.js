// The audio thread's part of a recording: it hands each block of samples to the page.

registerProcessor(
  "microphone",
  class extends AudioWorkletProcessor {
    process([[block]]) {
      if (block) this.port.postMessage(block);
      return true;
    }
  },
);
