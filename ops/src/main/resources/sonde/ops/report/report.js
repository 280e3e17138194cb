// Saves figures, swaps in their narrow layouts on a phone, and shows the cell under the pointer.
// It is inlined in well-formed XML, so it has no ampersand and no less-than sign.
(() => {
  const narrow = matchMedia("(max-width: 640px)");
  const layouts = new WeakMap();
  const parsed = new WeakMap();
  const bytesOf = (text) => Uint8Array.from(atob(text.replaceAll("-", "N")), (letter) => letter.charCodeAt(0));

  document.addEventListener("click", (event) => {
    const button = event.target.closest?.(".sonde-report [data-save-svg]");
    if (!button) return;
    const figure = button.closest("figure");
    const svg = new XMLSerializer().serializeToString(layouts.get(figure)?.wide ?? figure.querySelector("svg"));
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" }));
    link.download = `${button.dataset.saveSvg}.svg`;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  });

  async function inflate(text) {
    const stream = new Blob([bytesOf(text)]).stream().pipeThrough(new DecompressionStream("deflate"));
    const svg = new DOMParser().parseFromString(await new Response(stream).text(), "image/svg+xml").documentElement;
    svg.classList.add("narrow");
    return svg;
  }

  /** Without a decompressor the wide figures stay, and scroll sideways. */
  async function fitFigures(root) {
    if (!window.DecompressionStream) return;
    for (const figure of root.querySelectorAll("figure[data-narrow]")) {
      if (!layouts.has(figure)) layouts.set(figure, { wide: figure.querySelector("svg") });
      const own = layouts.get(figure);
      if (narrow.matches) own.narrow ??= await inflate(figure.dataset.narrow);
      const wanted = narrow.matches ? own.narrow : own.wide;
      if (wanted) figure.querySelector("svg").replaceWith(wanted);
    }
  }

  function jsonOf(element, name) {
    if (!parsed.has(element)) parsed.set(element, JSON.parse(element.dataset[name]));
    return parsed.get(element);
  }

  /** Each value is the first three bytes of a float, in four letters of Base64. */
  function unpack({ values }, index) {
    const bytes = Uint8Array.of(...bytesOf(values.substr(4 * index, 4)), 0);
    return new DataView(bytes.buffer).getFloat32(0);
  }

  function textOf(layer, index) {
    return String(Number((layer.offset + Number(unpack(layer, index).toPrecision(4))).toPrecision(12)));
  }

  /** The number of the polygon that holds a point, by the even-odd rule; -1 if none does. */
  function polygonAt(geometry, x, y) {
    if (!geometry.polygons) {
      geometry.polygons = [[]];
      for (const index of Array(geometry.outlines.values.length / 4).keys()) {
        const value = geometry.outlines.offset + unpack(geometry.outlines, index);
        if (!Number.isFinite(value)) geometry.polygons.push([]);
        else geometry.polygons.at(-1).push(value);
      }
    }
    return geometry.polygons.findIndex((corners) => {
      let inside = false;
      for (let k = 0; corners.length > k; k += 2) {
        const [x1, y1, x2, y2] = [0, 1, 2, 3].map((step) => corners[(k + step) % corners.length]);
        if (y1 > y !== y2 > y) inside = inside !== x1 + ((y - y1) / (y2 - y1)) * (x2 - x1) > x;
      }
      return inside;
    });
  }

  /** Pairs of a name and a value for the cell under the pointer; none where there is no cell. */
  function readout(area, event) {
    const geometry = jsonOf(area.closest("[data-field]").querySelector("[data-map-geometry]"), "mapGeometry");
    const box = area.getBoundingClientRect();
    const x = (event.clientX - box.left) / box.width;
    const y = (geometry.downwards ? event.clientY - box.top : box.bottom - event.clientY) / box.height;
    const { columns, patches } = geometry;
    const bin = (share, count) => Math.min(Math.max(Math.floor(share * count), 0), count - 1);
    const [column, row] = [bin(x, columns), bin(y, patches / columns)];
    const patch = geometry.outlines ? polygonAt(geometry, x, y) : row * columns + column;
    if (patch === -1) return [];
    const index = Number(area.dataset.slice) * patches + patch;
    const layers = [...geometry.layers, ...jsonOf(area.closest("figure"), "readout")];
    const defined = layers.filter((layer) => Number.isFinite(unpack(layer, index)));
    if (!defined.length) return [];
    const perPatch = geometry.x.values.length === 4 * patches;
    return [
      [geometry.x.title, textOf(geometry.x, perPatch ? patch : column)],
      [geometry.y.title, textOf(geometry.y, perPatch ? patch : row)],
      ...(area.dataset.place ? [area.dataset.place.split(" = ")] : []),
      ...defined.map((layer) => [layer.title, textOf(layer, index)]),
    ];
  }

  const tip = Object.assign(document.createElement("table"), { className: "sonde-readout", hidden: true });
  tip.setAttribute("role", "tooltip");

  function point(event) {
    const area = event.target.closest?.(".sonde-report figure[data-readout] [data-slice]");
    const rows = area ? readout(area, event) : [];
    tip.hidden = !rows.length;
    if (tip.hidden) return;
    tip.replaceChildren();
    for (const pair of rows) {
      const line = tip.insertRow();
      line.classList.toggle("shown", pair[0] === area.dataset.title);
      for (const text of pair) line.insertCell().textContent = text;
    }
    document.body.append(tip);
    const beside = (at, size, room) => Math.max(at + 14 + size > room ? at - 14 - size : at + 14, 0);
    tip.style.left = `${beside(event.clientX, tip.offsetWidth, innerWidth)}px`;
    tip.style.top = `${beside(event.clientY, tip.offsetHeight, innerHeight)}px`;
  }

  document.addEventListener("pointermove", point);
  document.addEventListener("pointerdown", point);
  document.addEventListener("scroll", () => tip.setAttribute("hidden", ""), true);
  narrow.addEventListener("change", () => fitFigures(document));
  window.sondeFitFigures = fitFigures;
  fitFigures(document);
})();
