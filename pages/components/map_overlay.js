// Tooltip, scale bar, zoom buttons and clicks for the pydeck chart beside this component.
// Streamlit reports only picked objects, and a picture of 100,000 cells has none, so this reads the
// pointer's position from deck.gl's viewport and looks the cell up itself.

const STATION_RADIUS_PX = 12;
const CANDIDATE_RADIUS_PX = 6;
const DRAG_PX = 5;
const EQUATOR_M = 40075017;
const WORLD_PX = 512;

const radians = (degrees) => (degrees * Math.PI) / 180;
const mercatorY = (lat) => (Math.asinh(Math.tan(radians(lat))) * 180) / Math.PI;
const mercatorLat = (y) => (Math.atan(Math.sinh(radians(y))) * 180) / Math.PI;

// The one step that uses no public interface: React keeps the Deck in a ref above its canvas.
function findDeck(canvas) {
  const key = Object.keys(canvas).find((name) => name.startsWith("__reactFiber"));
  for (let fiber = canvas[key]; fiber; fiber = fiber.return) {
    for (let hook = fiber.memoizedState; hook; hook = hook.next) {
      const deck = hook.memoizedState?.current?.deck;
      if (deck?.getViewports) return deck;
    }
  }
  return null;
}

async function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Float32Array(await new Response(stream).arrayBuffer());
}

async function unpackAll({ grid, readouts }) {
  const [rows, cols, cells] = await Promise.all([grid.rows, grid.cols, grid.cells].map(unpack));
  const lines = await Promise.all(readouts.map(async (line) => ({ ...line, values: await unpack(line.values) })));
  return { grid: { ...grid, rows, cols, cells }, lines };
}

function cellAt({ bounds: [west, south, east, north], shape, nodes, rows, cols, cells }, lon, lat) {
  const across = ((lon - west) / (east - west)) * (nodes - 1);
  const down = ((mercatorY(north) - mercatorY(lat)) / (mercatorY(north) - mercatorY(south))) * (nodes - 1);
  if (!(across >= 0 && across < nodes - 1 && down >= 0 && down < nodes - 1)) return -1;
  const node = Math.floor(down) * nodes + Math.floor(across);
  const mix = (first, second, share) => first + (second - first) * share;
  const [row, col] = [rows, cols].map((mesh) => {
    const upper = mix(mesh[node], mesh[node + 1], across % 1);
    return Math.round(mix(upper, mix(mesh[node + nodes], mesh[node + nodes + 1], across % 1), down % 1));
  });
  return row >= 0 && row < shape[0] && col >= 0 && col < shape[1] ? cells[row * shape[1] + col] : -1;
}

function describe({ values, names, unit, missing }, cell) {
  const value = values[cell];
  if (names) return names[value] ?? missing;
  if (Number.isNaN(value)) return missing;
  const digits = Math.abs(value) < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 };
  return `${value.toLocaleString("en-US", digits)} ${unit}`.trim();
}

function element(parent, tag, className, text = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { className, textContent: text }));
}

class Overlay {
  constructor(chart, canvas, deck) {
    Object.assign(this, { chart, canvas, deck });
    chart.mapOverlay = this; // for the browser tests
    this.root = element(chart, "div", "map-overlay");
    this.scale = element(this.root, "div", "map-scale");
    this.tooltip = element(this.root, "div", "map-tooltip");
    this.tooltip.hidden = true;
    const buttons = element(this.root, "div", "map-buttons");
    for (const [text, title, action] of [
      ["+", "Zoom in", () => this.move({ zoom: this.viewport.zoom + 1 })],
      ["−", "Zoom out", () => this.move({ zoom: this.viewport.zoom - 1 })],
      ["⌂", "Show the whole region", () => this.fit()],
    ]) {
      Object.assign(element(buttons, "button", "", text), { title, ariaLabel: title, onclick: action });
    }
    this.listeners = new AbortController();
    const options = { signal: this.listeners.signal, capture: true };
    chart.addEventListener("pointerdown", (event) => (this.pressed = event), options);
    chart.addEventListener("pointermove", (event) => this.hover(event), options);
    chart.addEventListener("pointerleave", () => this.hover(null), { signal: options.signal });
    chart.addEventListener("click", (event) => this.click(event), options);
  }

  remove() {
    this.listeners.abort();
    this.root.remove();
  }

  get viewport() {
    return this.deck.getViewports()[0];
  }

  update(data, send) {
    Object.assign(this, { data, send, unpacked: null });
    this.chart.classList.toggle("map-clickable", data.clickable);
    if (String(data.grid.bounds) !== this.fitted) this.fit();
    this.hover(this.pointer);
  }

  move(changes) {
    const { longitude, latitude, zoom } = this.viewport;
    this.deck.props.onViewStateChange({ viewState: { longitude, latitude, zoom, maxPitch: 0, ...changes } });
  }

  fit() {
    const [west, south, east, north] = this.data.grid.bounds;
    const [bottom, top] = [mercatorY(south), mercatorY(north)];
    const pxPerDegree = Math.min(this.chart.clientWidth / (east - west), this.chart.clientHeight / (top - bottom));
    const zoom = Math.log2((0.94 * pxPerDegree * 360) / WORLD_PX);
    this.move({ longitude: (west + east) / 2, latitude: mercatorLat((bottom + top) / 2), zoom });
    this.fitted = String(this.data.grid.bounds);
  }

  drawScale() {
    const { latitude, zoom } = this.viewport;
    const metresPerPx = (EQUATOR_M * Math.cos(radians(latitude))) / WORLD_PX / 2 ** zoom;
    const decade = 10 ** Math.floor(Math.log10(100 * metresPerPx));
    const metres = [5, 2, 1].map((factor) => factor * decade).find((length) => length <= 100 * metresPerPx);
    const text = metres < 1000 ? `${metres} m` : `${metres / 1000} km`;
    if (this.scale.textContent !== text) this.scale.textContent = text;
    this.scale.style.width = `${Math.round(metres / metresPerPx)}px`;
  }

  async pick(event) {
    const { grid, lines } = await (this.unpacked ??= unpackAll(this.data));
    const box = this.canvas.getBoundingClientRect();
    const [x, y] = [event.clientX - box.left, event.clientY - box.top];
    const viewport = this.viewport;
    const nearest = (sites, withinPx) => {
      let found = null;
      for (const site of sites) {
        const [siteX, siteY] = viewport.project(site.position);
        const apartPx = Math.hypot(siteX - x, siteY - y);
        if (apartPx < withinPx) [found, withinPx] = [site, apartPx];
      }
      return found;
    };
    const site = nearest(this.data.stations, STATION_RADIUS_PX) ?? nearest(this.data.candidates, CANDIDATE_RADIUS_PX);
    const [lon, lat] = site?.position ?? viewport.unproject([x, y]).map((degrees) => +degrees.toFixed(6));
    return { x, y, lon, lat, site, lines, cell: cellAt(grid, lon, lat) };
  }

  async hover(event) {
    this.pointer = event && !event.buttons && !event.target.closest("button") ? event : null;
    const found = this.pointer && (await this.pick(event));
    if (this.pointer && this.pointer !== event) return;
    this.tooltip.hidden = !this.pointer || (found.cell < 0 && !found.site);
    if (this.tooltip.hidden) return;
    const { x, y, lon, lat, site, lines, cell } = found;
    const cellLines = cell < 0 ? [] : lines.map((line) => [line.label, describe(line, cell)]);
    const place = `${lat.toFixed(4)}, ${(((lon + 540) % 360) - 180).toFixed(4)}`;
    this.tooltip.replaceChildren();
    for (const [label, text] of [...(site?.lines ?? []), ...cellLines, ["Position", place]]) {
      const line = element(this.tooltip, "div", "");
      element(line, "span", "", `${label} `);
      element(line, "b", "", text);
    }
    const { offsetWidth: width, offsetHeight: height } = this.tooltip;
    const left = x + 16 + width > this.chart.clientWidth ? Math.max(x - 16 - width, 0) : x + 16;
    const top = Math.max(Math.min(y + 12, this.chart.clientHeight - height), 0);
    this.tooltip.style.transform = `translate(${left}px, ${top}px)`;
  }

  async click(event) {
    const { clientX, clientY } = this.pressed ?? event;
    const dragged = Math.hypot(event.clientX - clientX, event.clientY - clientY) > DRAG_PX;
    if (!this.data.clickable || dragged || event.detail > 1 || event.target.closest("button, a")) return;
    const { lon, lat, site, cell } = await this.pick(event);
    if (site || cell >= 0) this.send("click", { lat, lon });
  }
}

// Streamlit calls this on each run with new data. The chart may mount later, or be replaced.
export default function ({ data, parentElement, setTriggerValue }) {
  const host = parentElement.closest('[class*="st-key-map_"]');
  const watch = (parentElement.mapWatch ??= {});
  Object.assign(watch, { data, send: setTriggerValue });
  watch.overlay?.update(data, setTriggerValue);

  function tick() {
    const canvas = host.querySelector("canvas:not([class*='gl-canvas'])");
    if (watch.overlay && (!parentElement.isConnected || watch.overlay.canvas !== canvas)) {
      watch.overlay.remove();
      watch.overlay = null;
    }
    if (!parentElement.isConnected) {
      clearInterval(watch.timer);
      watch.timer = null;
      return;
    }
    const deck = !watch.overlay && canvas && findDeck(canvas);
    if (deck?.isInitialized && deck.getViewports().length) {
      watch.overlay = new Overlay(canvas.closest(".stDeckGlJsonChart"), canvas, deck);
      watch.overlay.update(watch.data, watch.send);
    }
    watch.overlay?.drawScale();
  }
  watch.timer ??= setInterval(tick, 60);
}
