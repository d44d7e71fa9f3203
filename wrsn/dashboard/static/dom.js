// Users' names reach the page only through these helpers, as text nodes. Nothing is ever parsed as HTML.

export const $ = (id) => document.getElementById(id);

export function element(kind, className, ...children) {
  const made = document.createElement(kind);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

export const row = (cells) => element("tr", "", ...cells.map((cell) => element("td", "", cell)));

export function setText(id, text) {
  if ($(id).textContent !== String(text)) $(id).textContent = text;
}

export const rem = () => parseFloat(getComputedStyle(document.documentElement).fontSize);

/** A cleared context whose units are CSS pixels, at the screen's full resolution. */
export function surface(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const [across, down] = [width, height].map((length) => Math.round(length * devicePixelRatio));
  if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
  const pen = canvas.getContext("2d");
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, width, height);
  pen.lineCap = pen.lineJoin = "round";
  return { pen, width, height };
}
