const POLL_MS = 1000;
const PATIENCE_MS = 8000;
const OFFLINE = "The performance cannot be reached. Are you on its network?";

const element = (id) => document.getElementById(id);
const text = element("text");
let round = "";

/** The server's answer, or an Error whose message can be shown. */
async function ask(path, body) {
  const post = { method: "POST", headers: { "content-type": "application/json" } };
  const options = body ? { ...post, body: JSON.stringify(body) } : {};
  const response = await fetch(path, { ...options, signal: AbortSignal.timeout?.(PATIENCE_MS) })
    .catch(() => Promise.reject(new Error(OFFLINE)));
  const answer = await response.json().catch(() => ({}));
  if (response.ok) return answer;
  const reason = answer.detail ?? "that did not work; try again";
  throw new Error(`${reason[0].toUpperCase()}${reason.slice(1)}.`);
}

function notify(notice) {
  element("notice").textContent = notice;
  element("notice").hidden = !notice;
}

function tile(number) {
  const button = document.createElement("button");
  button.append(String(number), document.createElement("small"));
  button.addEventListener("click", async () => {
    try {
      show(await ask("/ballot", { round, number }));
      element("vote-answer").textContent = `You voted for ${number}.`;
    } catch (error) {
      element("vote-answer").textContent = error.message;
    }
  });
  return button;
}

function show(state) {
  const tiles = element("candidates");
  if (state.round !== round) {
    round = state.round;
    tiles.replaceChildren(...state.candidates.map(({ number }) => tile(number)));
    element("vote-answer").textContent = "";
  }
  for (const { number, votes, sounding } of state.candidates) {
    const button = tiles.children[number - 1];
    button.lastChild.textContent = votes ? `${votes} vote${votes > 1 ? "s" : ""}` : "";
    button.classList.toggle("sounding", sounding);
    button.setAttribute("aria-pressed", number === state.choice);
    button.disabled = state.muted;
  }
  element("ballot").hidden = !state.candidates.length;
  element("send").disabled = state.muted;
  notify(state.muted ? "The performer has paused messages and votes." : "");
}

async function poll() {
  if (!document.hidden) await ask("/ballot").then(show, (error) => notify(error.message));
  // Without a vote there is little to see, and a hall's worth of phones is asking.
  setTimeout(poll, element("ballot").hidden ? 3 * POLL_MS : POLL_MS);
}

function count() {
  element("room").textContent = text.maxLength - text.value.length;
}

element("form").addEventListener("submit", async (event) => {
  event.preventDefault();
  element("answer").textContent = "Sending…";
  try {
    await ask("/messages", { text: text.value });
    text.value = "";
    count();
    element("answer").textContent = "Sent. Listen!";
  } catch (error) {
    element("answer").textContent = error.message;
  }
});

text.addEventListener("input", count);
text.addEventListener("keydown", (event) => {
  // Enter also confirms a word in Chinese or Japanese input.
  if (event.key === "Enter" && !event.isComposing) {
    event.preventDefault();
    element("send").click();
  }
});

poll();
