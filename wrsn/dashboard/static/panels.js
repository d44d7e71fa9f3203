// Everything that is only read: the header, the charts, the fleet and the events.

import { drawChart } from "./chart.js";
import { $, element, row, setText } from "./dom.js";
import { BLUE, INK, ORANGE, RED, clock, count, distance, percent, vehicleColour } from "./look.js";

const ALARMS = ["emergency", "fault", "down", "stranded", "vehicle lost"];

export function showHeader({ status, state, field, lost, problem }) {
  // A run that is over may take its dashboard with it. That is no trouble.
  const trouble = status?.ended ? null : (lost ?? problem);
  $("problem").hidden = !trouble;
  setText("problem", trouble ?? "");
  $("phase").className = trouble ? "" : (status?.state ?? "");
  setText("phase", trouble || !status ? "connecting" : status.state);
  setText("time", clock(state?.time_s ?? 0));
  $("progress").value = state && status?.duration_s ? state.time_s / status.duration_s : 0;
  if (!status?.scenario) return;
  document.title = `${status.scenario} · wrsn`;
  setText("scenario", status.scenario);
  const sensors = field ? `${count(field.ids.length)} sensors · ` : "";
  setText("setting", `${sensors}${status.scheduler} · seed ${status.seed} · ${status.run}`);
  setText("charges", count(status.charges));
}

export function showCharts({ history }) {
  drawChart($("energy-chart"), history, { lowest: ORANGE, mean: BLUE }, 1, percent);
  drawChart($("emergency-chart"), history, { emergencies: RED }, 4, count);
  drawChart($("down-chart"), history, { down: INK }, 4, count);
  const now = history.at(-1);
  for (const [key, words] of Object.entries({ mean: percent, lowest: percent, emergencies: count, down: count })) {
    setText(key, now ? words(now[key]) : "");
  }
}

export function showFleet({ field, state, ready }) {
  const rows = (ready ? state.vehicles : []).map((vehicle, index) => {
    const swatch = element("i", "line");
    swatch.style.background = vehicleColour(index);
    const activity = vehicle.on ? vehicle.activity : element("b", "bad", "broken");
    const battery = vehicle.level === null ? [] : [percent(vehicle.level), `${vehicle.swaps} ${vehicle.swaps === 1 ? "swap" : "swaps"}`];
    const name = field.names[vehicle.agent];
    const line = row([element("span", "", swatch, name), activity, distance(vehicle.distance_m), ...battery]);
    line.dataset.agent = name;
    return line;
  });
  $("fleet").replaceChildren(...rows);
}

export function showEvents({ events }) {
  const lines = events.map(({ time_s, kind, agent, text }) => {
    const who = element("b", "", kind.startsWith("fault") ? "fault" : agent);
    const what = element("span", ALARMS.includes(kind) ? "bad" : "", who, ` ${text}`);
    return element("li", "", element("time", "", clock(time_s)), what);
  });
  $("feed").replaceChildren(...lines.reverse());
}
