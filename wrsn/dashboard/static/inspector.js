// One agent from the inside, refreshed while the tab is in sight.

import { command, toast } from "./api.js";
import { $, element, row, setText } from "./dom.js";
import { clock, count, percent } from "./look.js";

const REFRESH_MS = 1000;
const [MOST_ITEMS, NEXT_HOPS] = [30, 3];

export class Inspector {
  /** `onShow` is called with the reply when another agent is shown, and with null when none is. */
  constructor(run, onShow) {
    Object.assign(this, { run, onShow, turn: 0 });
    $("close").onclick = () => this.close();
    $("find").onsubmit = (event) => {
      event.preventDefault();
      if ($("wanted").value.trim()) this.open($("wanted").value);
    };
  }

  /** `target` is a name, a layout's id or a role. A role is followed no further than its present holder. */
  async open(target) {
    const turn = ++this.turn;
    const first = await command({ do: "inspect", agent: target });
    if (turn !== this.turn) return;
    if (!first.ok) {
      toast(first.error, true);
      return this.close();
    }
    const id = this.run.field?.ids[this.run.field.names.indexOf(first.agent)];
    show(first, id);
    this.onShow(first);
    for (let shownAt = first.time_s; turn === this.turn; ) {
      await new Promise((resolve) => setTimeout(resolve, REFRESH_MS));
      if (document.hidden || !this.run.live || this.run.state?.time_s === shownAt) continue;
      const reply = await command({ do: "inspect", agent: first.agent });
      if (reply.ok && turn === this.turn) {
        show(reply, id);
        shownAt = reply.time_s;
      }
    }
  }

  close() {
    this.turn++;
    $("agent").hidden = true;
    this.onShow(null);
  }
}

function words(value, most = MOST_ITEMS) {
  if (Array.isArray(value)) {
    const more = value.length > most ? ` and ${value.length - most} more` : "";
    return value.slice(0, most).map((each) => words(each)).join(", ") + more || "none";
  }
  if (value === null) return "–";
  if (typeof value === "object") return words(Object.entries(value).map(([key, each]) => `${key}: ${words(each)}`));
  return typeof value === "number" ? count(value) : String(value);
}

function pairs(object) {
  const given = Object.entries(object ?? {}).filter(([, value]) => value !== undefined);
  return given.map(([key, value]) => [key.replace(/_j$/, " (J)").replaceAll("_", " "), words(value)]);
}

function show(agent, id) {
  const facts = { id, activity: agent.charging ? "being charged" : agent.activity };
  if (agent.capacity_j) facts.battery = `${percent(agent.level_j / agent.capacity_j)} (${count(Math.round(agent.level_j))} J)`;
  if (agent.drain_w !== undefined) facts.drain = `${count(Number((agent.drain_w * 1000).toPrecision(3)))} mW`;
  const hop = ({ via, hops }) => `${via} (${hops} ${hops === 1 ? "hop" : "hops"})`;
  const packet = ({ time_s, type, name, from, to }) => [
    clock(time_s),
    `${type} ${name} ${from === agent.agent ? `→ ${to}` : `← ${from}`}`,
  ];
  const tables = {
    "": pairs({ ...facts, ...agent.state, neighbours: agent.neighbours }),
    FIB: (agent.fib ?? []).map((route) => [route.prefix, words(route.next_hops.map(hop), NEXT_HOPS)]),
    PIT: (agent.pit ?? []).map((entry) => [entry.name, `from ${words(entry.from)}`]),
    Drops: pairs(agent.drops),
    "Latest packets": agent.packets.map(packet).reverse(),
  };
  setText("agent-name", `${agent.agent} · ${agent.role}${agent.on ? "" : " (off)"}`);
  $("details").replaceChildren(
    ...Object.entries(tables).flatMap(([title, rows]) => [
      title && element("h3", "", rows.length ? title : `${title}: none`),
      element("table", "", ...rows.slice(0, MOST_ITEMS).map(row)),
    ]),
  );
  $("agent").hidden = false;
}
