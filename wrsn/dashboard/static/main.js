// Keeps the latest of each part that the server sends, and has the page show it.

import { follow } from "./api.js";
import { aimAt, startControls, updateControls } from "./controls.js";
import { $ } from "./dom.js";
import { Inspector } from "./inspector.js";
import { FieldMap } from "./map.js";
import { showCharts, showEvents, showFleet, showHeader } from "./panels.js";

const run = {
  history: [],
  events: [],
  chains: [],
  /** There is a field, and a state that belongs to it. */
  get ready() {
    return Boolean(this.field) && this.state?.levels.length === this.field.positions.length;
  },
  /** It takes commands. */
  get live() {
    return Boolean(this.status) && !this.status.ended && !this.lost && !this.problem;
  },
  /** It runs as fast as it can: hours pass between states, and what the page spends is taken from the run. */
  get racing() {
    return this.status?.speed === "max" && this.status.state === "running";
  },
};

const map = new FieldMap(run, (name) => inspector.open(name));
const inspector = new Inspector(run, (agent) => {
  map.select(agent?.agent);
  if (agent) aimAt(agent);
});
startControls(run);
// Rows are replaced with every state, so a whole click might not end on the row that it began on.
$("fleet").onpointerdown = ({ target }) => target.closest("tr") && inspector.open(target.closest("tr").dataset.agent);
new ResizeObserver(() => showCharts(run)).observe($("energy-chart"));

function show(changes) {
  Object.assign(run, changes);
  if (changes.field === null) inspector.close();
  showHeader(run);
  updateControls(run);
  map.update(changes);
  if ("history" in changes) showCharts(run);
  if ("state" in changes || "field" in changes) showFleet(run);
  if ("events" in changes) showEvents(run);
}

follow(show, () => (run.racing ? 500 : 50));
